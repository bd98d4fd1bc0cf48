"""Keeps the score while a store tries its permissions."""

from collections.abc import Callable

from .store import Permission, StorageError, StorageUnreachableError

PERMISSIONS = ("list", "read", "write", "conditional write", "delete")
PROBE_CONTENT = b"irs-rates wrote this to try its permissions. It is safe to delete.\n"


class Trial:
    def __init__(self) -> None:
        self._results = {name: Permission(name, tried=False) for name in PERMISSIONS}

    @property
    def results(self) -> list[Permission]:
        return list(self._results.values())

    def attempt(self, name: str, action: Callable[[], object]) -> bool:
        """Whether the action worked. Once the store has given no answer, nothing more is tried."""
        if any(each.unreachable for each in self.results):
            return False
        try:
            action()
        except StorageError as error:
            is_unreachable = isinstance(error, StorageUnreachableError)
            self._results[name] = Permission(name, str(error), True, is_unreachable, error.exit_status)
            return False
        if self._results[name].error is None:  # A permission tried in several places must hold in all of them.
            self._results[name] = Permission(name)
        return True
