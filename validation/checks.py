"""Every check and its tolerance. The suites and the manual's list of checks are both made from these."""

from dataclasses import dataclass

from ..schemas import readings


@dataclass(frozen=True)
class Check:
    """A check measures a deviation: in units of the last decimal, or as a count of faults."""

    name: str
    rule: str
    passes_up_to: int = 0
    warns_up_to: int | None = 0  # anything more is an error; None: never an error
    can_be_accepted: bool = True  # by a user's erratum


def _normally_exact(name: str, rule: str) -> Check:
    return Check(name, rule, warns_up_to=1)


SCHEMA = Check(
    "schema", "Rates lie between 0 and 25, and the row's month, plan year and law exist together", can_be_accepted=False
)
REQUIRED_TABLES = Check("required_tables", "A notice has each table that notices of its era have")
EXPECTED_ROWS = Check(
    "expected_rows", "A table has a row for each plan year, law and range that it normally has", 0, None
)
CURVE_MATURITIES = Check(
    "curve_maturities", "A curve has 200 strictly increasing maturities, 0.5 to 100 by 0.5", can_be_accepted=False
)
CURVE_SMOOTHNESS = _normally_exact(
    "curve_smoothness", "No second difference exceeds 0.28 up to 5 years, 0.04 up to 10, or 0.02 beyond"
)
SPOT_FROM_CURVE = _normally_exact("spot_from_curve", "Each spot rate is the mean of the curve over its segment")
AVERAGE_24_MONTHS = _normally_exact(
    "average_24_months", "Each 24-month average is the mean of the 24 spot rates before"
)
AVERAGE_25_YEARS = Check("average_25_years", "Each 25-year average is the mean of 300 24-month averages", 1, 1)
CORRIDOR = _normally_exact(
    "corridor", "Each adjusted rate is the 24-month average held within its law's corridor, after any 5% floor"
)
FLOOR = _normally_exact("floor", "An adjusted rate that cannot be recomputed lies within its law's floor and corridor")
STATED_CORRIDOR = Check(
    "stated_corridor", "The percentages and the floor that a notice's prose states are those of the law held", 0, None
)
LAW_CHANGED = Check(
    "law_changed", "No row follows a corridor that its notice states and the law held lacks", can_be_accepted=False
)
TRANSITIONAL_BLEND = _normally_exact(
    "transitional_blend", "Transitional rates blend the 24-month average with the corporate weighted average"
)
MINIMUM_PRESENT_VALUE = _normally_exact(
    "minimum_present_value", "Lump-sum rates are the spot rates, blended with the Treasury rate for 2008 to 2011"
)
WEIGHTED_AVERAGE = _normally_exact(
    "weighted_average", "A weighted average and its range follow from the 48 monthly rates before"
)
PERMISSIBLE_RANGE = Check("permissible_range", "A range follows from the printed weighted average", 1, 1)
RANGES_AGREE = _normally_exact("ranges_agree", "The ranges around one weighted average start at the same rate")
RANGE_HAS_AVERAGE = Check(
    "range_has_average", "A range is published only if its weighted average stands", can_be_accepted=False
)
SELF_AGREEMENT = Check("self_agreement", "A rate that a notice quotes in passing equals the one that it states")
STALE_ROW = Check(
    "stale_row", "A row labelled with an earlier month, and not recomputed, is not that month's row again"
)
RATE_IN_DOUBT = Check(
    "rate_in_doubt", "No second Treasury rate for the month fits as well, and no loose weighted average contradicts it"
)
RESTATED_FIGURE = Check(readings.RESTATED_FIGURE, "A rate given for an earlier month or year equals the one held")
LATE_MONTH = Check("late_month", "A rate given for an earlier month that is not held is proved by arithmetic")
OUTSIDE_THE_LAW = Check(
    readings.OUTSIDE_THE_LAW, "Each segment rate by plan year, and each range, is one that the law held gives"
)
LEFTOVER_RATES = Check("leftover_rates", "Every other rate is a recap, a change, or a figure of the law", 0, None)
REFERENCE_SERIES = _normally_exact(
    "reference_series", "A figure that its own notice cannot prove equals the bundled reference, if that has it"
)
H15 = Check("h15", "A 30-year Treasury rate is near the Federal Reserve's, in the months when that is a witness", 2, 5)
MORTALITY_AGES = Check(
    "mortality_ages",
    "A mortality table has each age once, up to 120. Lacking only age 0 is a warning, from 2018",
    0,
    1,
    can_be_accepted=False,
)
MORTALITY_RANGE = Check(
    "mortality_range", "Each rate of death lies between 0 and 1, and the last is 1", can_be_accepted=False
)
MORTALITY_YEAR = Check(
    "mortality_year",
    "A table is for one of the six years after that in its notice's number. That year itself is a warning",
    0,
    1,
)
UNISEX_MEAN = Check("unisex_mean", "Each unisex rate is the mean of the male and female combined rates, exactly")
COMBINED_RATES = Check("combined_rates", "A combined rate lies between the annuitant and non-annuitant rates")
MORTALITY_SMOOTHNESS = Check(
    "mortality_smoothness", "A rate of death is about as near the geometric mean of the adjacent ages' as real ones are"
)
NEIGHBOURING_YEARS = Check(
    "neighbouring_years", "A unisex rate is about as near the next or the last year's as a new basis has ever left it"
)
STALE_TABLE = Check("stale_table", "A unisex table is not a neighbouring year's over again")
WHOLE_YEAR = Check(
    "whole_year", "A document's mortality tables for one year stand or fall together", can_be_accepted=False
)
BUNDLED_COPY = Check(
    "bundled_copy", "A mortality table, a curve, or spot rates that it proves, equal the bundled copy, if any", 0, None
)
UNIQUE_KEYS = Check("unique_keys", "A document does not give two different rows for one key", can_be_accepted=False)
DOCUMENT_AGREEMENT = Check(
    "document_agreement",
    "Documents agree on a row. If not, the one that checks better wins; with none better, neither",
    0,
    1,
    can_be_accepted=False,
)
MISSING_MONTHS = Check("missing_months", "No month is absent from the middle of a series", 0, None)
PREVIOUS_VERSION = Check("previous_version", "No published figure vanishes or changes without a known reason", 0, 1)

ALL_CHECKS = tuple(value for value in list(globals().values()) if isinstance(value, Check))

# Not a check: it says where a row that has no usual form was found.
FOUND = "found_by_arithmetic"
# What reconciling a notice's loose rates can report.
RECONCILING = {
    FOUND,
    *(
        each.name
        for each in (REQUIRED_TABLES, RATE_IN_DOUBT, RESTATED_FIGURE, LATE_MONTH, OUTSIDE_THE_LAW, LEFTOVER_RATES)
    ),
}
