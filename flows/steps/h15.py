"""What `--h15` brings to a run: the values for the warehouse to keep, and the warnings for the run's summary.

Nothing that goes wrong here stops a run. The warnings describe the run and not the figures, so no version holds them.
"""

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import NamedTuple

from ...parsers.document import RejectedDocumentError
from ...parsers.formats.detection import decode
from ...schemas.arrow import Record
from ...schemas.h15 import Observation, bundled_h15, is_witness
from ...schemas.months import describe_months, month_name
from ...schemas.rates import show_rate
from ...schemas.readings import Key
from ...schemas.reference import bundled_reference
from ...schemas.tables import FINDINGS, TREASURY
from ...sources.h15 import UnusableSeriesError, parse_h15
from ...sources.h15_download import fetch_h15
from ...sources.network import name_of
from ...validation import checks
from ...warehouse.storage.snapshot import Snapshot

# One or two wrong months may be the notices' fault. With this many, and most of those compared, it is the file's.
_FEWEST_DISPUTES_TO_REFUSE = 3


class _Loaded(NamedTuple):
    observations: Sequence[Observation] = ()
    problem: str | None = None


class SuppliedSeries:
    """The series at one file or address. It is fetched when first needed, and only once."""

    def __init__(self, location: str, user_agent: str | None = None) -> None:
        self._location, self._user_agent = location, user_agent

    def new_values(self) -> frozenset[Observation]:
        """The values after the bundled series ends. A file never overrules the bundled ones."""
        last_bundled = max(bundled_h15().bundled)
        return frozenset(each for each in self._loaded.observations if each.month > last_bundled)

    def warnings(self, newest: Snapshot | None, documents: Collection[str]) -> list[Record]:
        """Records like findings. `documents` are the hashes of this run's documents."""
        not_run = newest.records(FINDINGS, check=checks.H15.name, severity="not_run") if newest else []
        unchecked = describe_months(
            each["month"] for each in not_run if each["sha256"] in documents and is_witness(each["month"])
        )
        consequence = f"The Treasury rate of {unchecked} is not checked against it (not_run)."
        problems: list[str] = []
        if self._loaded.problem:
            problems.append(f"was not used: {self._loaded.problem}. {consequence if unchecked else ''}".strip())
        elif unchecked:
            problems.append(f"has no value for {unchecked}. {consequence}")
        bundled = bundled_h15().bundled
        if differing := [month for month, rate in self._loaded.observations if bundled.get(month, rate) != rate]:
            problems.append(f"differs from the bundled copy in {describe_months(differing)}. The bundled copy is used.")
        return [_warning(f"The H.15 series at {name_of(self._location)} {problem}") for problem in problems]

    @cached_property
    def _loaded(self) -> _Loaded:
        try:
            return _Loaded(read_series(self._location, self._user_agent))
        except UnusableSeriesError as error:
            return _Loaded(problem=str(error))


def read_series(location: str, user_agent: str | None) -> Sequence[Observation]:
    """Raises UnusableSeriesError."""
    observations = parse_h15(_as_text(fetch_h15(location, user_agent)))
    _refuse_another_series(observations)
    return observations


def _as_text(content: bytes) -> str:
    try:
        return decode(content)
    except RejectedDocumentError as error:
        raise UnusableSeriesError("it is not text; if it is a workbook or a zip, save the series as CSV") from error


def _refuse_another_series(observations: Sequence[Observation]) -> None:
    """Headings can be wrong or absent, so the values themselves must be near the rates that the package knows."""
    pairs = [(each, known) for each in observations if is_witness(each.month) and (known := _known_rate(each))]
    disputed = [(each, known) for each, known in pairs if abs(each.rate - known) > (checks.H15.warns_up_to or 0)]
    if len(disputed) >= _FEWEST_DISPUTES_TO_REFUSE and len(disputed) > len(pairs) / 2:
        example, known = disputed[-1]
        raise UnusableSeriesError(
            f"it seems to be another series than GS30: {len(disputed)} of {len(pairs)} months are far from the known "
            f"30-year rate, such as {month_name(example.month)} with {show_rate(example.rate)} for {show_rate(known)}"
        )


def _known_rate(observation: Observation) -> int | None:
    printed = bundled_reference().values.get(Key(TREASURY.name, observation.month))
    return bundled_h15().bundled.get(observation.month, printed[0] if printed else None)


def _warning(message: str) -> Record:
    blank: Record = dict.fromkeys(column.name for column in FINDINGS.columns)
    return blank | {"check": checks.H15.name, "severity": "warning", "message": message, "withheld": False}
