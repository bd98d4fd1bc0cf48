"""How a run tells whoever started it how far it is. A flow's parameters are JSON, so this cannot be one of them."""

from contextvars import ContextVar

from .summary import RunSummary


class Observer:
    def step(self, label: str, done: int = 0, total: int | None = None) -> None:
        """The run is at `label`, and has done so many of its parts."""

    def finished(self, summary: RunSummary) -> None:
        """Called by a Prefect flow, whose Failed state cannot carry the summary."""


observer: ContextVar[Observer] = ContextVar("observer", default=Observer())  # noqa: B039 (it has no state)
