"""What a run did, for the terminal, the exit status and Prefect's artifact alike."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from itertools import groupby

from ...schemas.arrow import Record
from ...schemas.errors import SourceError
from ...schemas.months import describe_months, runs_of
from ...schemas.readings import AWAIT_A_DECISION
from ...validation.checks import LAW_CHANGED
from ...warehouse.presentation.findings import describe_finding
from .next_steps import next_steps

_MOST_WARNINGS_SHOWN = 5
_MOST_ERRORS_SHOWN = 20
_ALWAYS_SHOWN = (
    "document_agreement",
    "previous_version",
    "leftover_rates",
    "found_by_arithmetic",
    "third_decimal",
    "notice_number",
    "unused_erratum",
    "h15",
    "stated_corridor",
    "derived_spot_rates",
    "mortality_smoothness",
    "neighbouring_years",
)


@dataclass(frozen=True)
class MonthResult:
    month: date
    outcome: str  # landed, held, withheld, missing or not due
    notice_id: str | None = None
    detail: str = ""


@dataclass
class RunSummary:
    warehouse: str
    version: int | None = None  # the newest, after the run
    published: bool = False
    notices: list[str] = field(default_factory=list[str])  # read in this run
    already_held: int = 0
    skipped: list[tuple[str, str]] = field(default_factory=list[tuple[str, str]])  # (document, why)
    rejected: list[tuple[str, str]] = field(default_factory=list[tuple[str, str]])
    errors: list[Record] = field(default_factory=list[Record])  # findings on this run's documents
    warnings: list[Record] = field(default_factory=list[Record])
    months: list[MonthResult] = field(default_factory=list[MonthResult])
    notes: list[str] = field(default_factory=list[str])
    differences: list[str] = field(default_factory=list[str])  # from the IRS's web table
    source_error: str | None = None
    corridor_entries: str = ""  # drafted, if the law seems to have changed

    @property
    def exit_status(self) -> int:
        if self.source_error:
            return SourceError.exit_status
        missing = any(month.outcome in ("missing", "withheld") for month in self.months)
        return int(bool(self.errors or self.rejected or self.differences or missing))

    @property
    def headline(self) -> str:
        if self.published:
            outcome = f"Published version {self.version} of {self.warehouse}"
        elif self.version:
            outcome = "Nothing published" if self.exit_status else "Nothing new"
            outcome += f": {self.warehouse} stays at version {self.version}"
        else:
            outcome = f"Nothing published to {self.warehouse}"
        counts = (
            (len(self.notices), "notice read", "notices read"),
            (self.already_held, "document already held", "documents already held"),
            (len(self.skipped), "skipped", "skipped"),
            (len(self.rejected), "rejected", "rejected"),
            (len(self.errors), "error", "errors"),
            (len(self.warnings), "warning", "warnings"),
        )
        detail = ", ".join(f"{count} {one if count == 1 else many}" for count, one, many in counts if count)
        return f"{outcome}{f' ({detail})' if detail else ''}."

    def lines(self) -> list[str]:
        lines = [f"Skipped {name}: {why}." for name, why in self.skipped]
        lines += (f"Rejected {name}: {cause}." for name, cause in self.rejected)
        lines += self._warning_lines()
        lines += self._error_lines()
        lines += self._month_table()
        lines += (f"Differs from the IRS's table: {each}" for each in self.differences)
        lines += self.notes
        if self.source_error:
            lines.append(f"Stopped: {self.source_error}")
        return [*lines, self.headline]

    def _warning_lines(self) -> list[str]:
        """Many are summed up, save those about figures that differ between documents or versions."""
        is_short = len(self.warnings) <= _MOST_WARNINGS_SHOWN
        shown = [each for each in self.warnings if is_short or each["check"] in _ALWAYS_SHOWN][:_MOST_ERRORS_SHOWN]
        lines = [f"Warning: {describe_finding(each)}" for each in shown]
        if rest := Counter(each["check"] for each in self.warnings if each not in shown):
            counts = ", ".join(f"{count} {check}" for check, count in rest.most_common())
            lines.append(
                f"Warnings, which withhold nothing: {counts}. See `irs-rates show findings --severity warning`."
            )
        return lines

    def _error_lines(self) -> list[str]:
        errors = sorted(self.errors, key=lambda each: not _is_change_of_law(each))[:_MOST_ERRORS_SHOWN]
        lines = [f"{_label(each)}: {describe_finding(each)}" for each in errors]
        if len(self.errors) > _MOST_ERRORS_SHOWN:
            lines.append(
                f"... and {len(self.errors) - _MOST_ERRORS_SHOWN} more: `irs-rates show findings --severity error`."
            )
        return [*lines, *next_steps(self.errors, self.corridor_entries, self.warehouse)]

    def _month_table(self) -> list[str]:
        """Months that fared alike share a line, so that nineteen years stay short."""
        lines = [f"{'Applicable month':<20}{'Outcome':<10}Notice"] if self.months else []
        for (outcome, detail), group in groupby(self.months, lambda each: (each.outcome, each.detail)):
            alike = list(group)
            is_long = len(self.months) > 24 and outcome in ("landed", "held", "not due")
            for results in (
                [alike] if is_long and len(runs_of(each.month for each in alike)) == 1 else [[each] for each in alike]
            ):
                notices = " to ".join(dict.fromkeys(each.notice_id or "" for each in (results[0], results[-1])))
                lines.append(
                    f"{describe_months(each.month for each in results):<20}{outcome:<10}{notices:<10} {detail}".rstrip()
                )
        return lines


def _label(error: Record) -> str:
    """Only a row that is absent from the version is called withheld."""
    if _is_change_of_law(error):
        return "Law"
    return "Withheld" if error["withheld"] else "To decide" if error["check"] in AWAIT_A_DECISION else "Not used"


def _is_change_of_law(finding: Record) -> bool:
    """Such a finding is about a whole plan year, whose published rows stay."""
    return finding["check"] == LAW_CHANGED.name and finding["month"] is None
