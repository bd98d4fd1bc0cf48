"""The permissible ranges around each weighted average.

A row of `weighted_average_rates` holds an average and its narrowest range. That range is checked with the average, and
is copied to `permissible_ranges` only at the end, so the two tables cannot differ. Until August 2006 the notices also
print a wider range. It is a claim of its own, and it is published only if its average stands.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from ...schemas.eras import average_of, high_percents, lawful_high_percents, narrowest_range_of
from ...schemas.law import PERMISSIBLE_RANGE
from ...schemas.rates import rounded, show_rate, show_unrounded
from ...schemas.readings import Key
from ...schemas.tables import RANGES, WEIGHTED
from .. import checks
from ..machinery.audit import Audit
from ..machinery.claims import Bounds, Claim, Measurement, compare, count_faults
from ..machinery.working import lay_out
from ..rows import Row
from .weighted import unrounded_average


def without_repeated_ranges(claims: Sequence[Claim]) -> list[Claim]:
    """One notice's claims, with each range claimed once: the narrowest by its average, and any other by itself."""
    kept = list(claims)
    for average in (each for each in claims if each.key.table == WEIGHTED.name and _is_dated(each.key)):
        repeats = [each for each in kept if _is_range_of(each, average) and each.values == average.values[1:]]
        if narrowest := [each for each in repeats if each.key == narrowest_range_of(average.key)]:
            kept.remove(narrowest[0])
        elif repeats and average.key.month != average.reading.applicable_month:
            # A notice that adds a range to a past month omits that month's narrowest, so it only quotes the average.
            quote = replace(average.row, figures=average.row.figures[:1], quoted=True)
            kept[kept.index(average)] = replace(average, row=quote, values=quote.values)
    return kept


def fault_in_range_key(key: Key) -> str | None:
    if not key.basis or not key.month or key.high_percent is None:
        return "The notice does not say which range this is"
    lawful = lawful_high_percents(key.basis, key.month)
    if key.high_percent not in lawful:
        return f"That month's ranges end at {' and '.join(f'{each}%' for each in lawful)}, not {key.high_percent}%"
    return None


def expected_wider_ranges(claims: Sequence[Claim]) -> Iterator[Key]:
    """The wider ranges that a notice normally prints beside the averages in these claims."""
    for key in (each.key for each in claims if each.key.table == WEIGHTED.name and _is_dated(each.key)):
        assert key.basis and key.month
        for percent in high_percents(key.basis, key.month)[1:]:
            yield key._replace(table=RANGES.name, high_percent=percent)


def check_narrowest_ranges(audit: Audit) -> None:
    """Against the printed average, which needs no other notice."""
    measurements = [
        _against_printed_average(claim, claim.values[0], (100, *_percents(narrowest_range_of(claim.key))))
        for claim in audit.known.live(WEIGHTED.name)
    ]
    audit.settle("permissible_ranges", measurements)


def check_wider_ranges(audit: Audit) -> None:
    """Runs once the averages have been recomputed, because a range is taken from the unrounded average."""
    withhold_ranges_of_withheld_averages(audit)
    measurements: list[Measurement] = []
    confirmable: list[Claim] = []
    for claim in audit.known.live(RANGES.name):
        [average, *_] = _averages_behind(audit, claim)
        if average.confirmed and not average.inexact and (unrounded := unrounded_average(audit, average)):
            measurements.append(recomputed := _against_unrounded_average(claim, *unrounded))
            if recomputed.expected and recomputed.expected.is_tight:
                confirmable.append(claim)
        else:
            measurements.append(_against_printed_average(claim, average.values[0], _percents(claim.key)))
        if not average.row.quoted:
            measurements.append(_against_narrowest_range(claim, average))
    audit.settle("wider_ranges", measurements)
    for claim in confirmable:
        claim.confirmed = not claim.withheld and not claim.inexact and not claim.doubt


def withhold_ranges_of_withheld_averages(audit: Audit) -> None:
    for claim in audit.known.live(RANGES.name):
        if not _averages_behind(audit, claim):
            problem = "The weighted average that it surrounds is withheld, or was not found"
            audit.withhold(claim, count_faults(checks.RANGE_HAS_AVERAGE, claim, 1, problem))


def narrowest_ranges(rows: dict[Key, Row]) -> dict[Key, Row]:
    """Each published average's own range, as a row of `permissible_ranges`."""
    return {
        narrowest_range_of(key): replace(row, values=row.values[1:])
        for key, row in rows.items()
        if key.table == WEIGHTED.name
    }


def _is_dated(key: Key) -> bool:
    return bool(key.basis and key.month)


def _is_range_of(claim: Claim, average: Claim) -> bool:
    return claim.key.table == RANGES.name and average_of(claim.key) == average.key


def _percents(key: Key) -> tuple[int, int]:
    assert key.basis and key.high_percent
    return PERMISSIBLE_RANGE[key.basis][0], key.high_percent


def _averages_behind(audit: Audit, claim: Claim) -> list[Claim]:
    """The average that the same document prints beside this range, unless it has been withheld."""
    key = average_of(claim.key)
    quotes = [each for each in audit.known.quotes.get(key, ()) if each.reading is claim.reading]
    has_claimed_it = any(each.key == key for each in audit.known.claims_of(claim.reading))
    return audit.known.own(claim, key) if has_claimed_it else quotes


def _against_printed_average(claim: Claim, average: int, percents: Sequence[int]) -> Measurement:
    """`percents` gives each figure of the claim as a percentage of the average."""
    exact = [Fraction(average * percent, 100) for percent in percents]
    working = lay_out(claim, exact, lambda at: f"{percents[at]}% x {show_rate(average)}")
    expected = Bounds.exactly(rounded(exact))
    return compare(checks.PERMISSIBLE_RANGE, claim, expected, "the printed average gives", working)


def _against_unrounded_average(claim: Claim, lowest: Fraction, highest: Fraction) -> Measurement:
    """The two bounds on the average differ only if some of its 48 monthly rates are not known exactly."""
    percents = _percents(claim.key)
    low, high = ([average * percent / 100 for percent in percents] for average in (lowest, highest))
    heading = "The unrounded average is worked out in the check of the weighted average."
    working = lay_out(claim, low, lambda at: f"{percents[at]}% x {show_unrounded(lowest)}", heading)
    if highest != lowest:
        heading = "That is at its lowest, since some monthly rates are not known exactly. At its highest:"
        working += "\n" + lay_out(claim, high, lambda at: f"{percents[at]}% x {show_unrounded(highest)}", heading)
    expected = Bounds(rounded(low), rounded(high))
    return compare(checks.WEIGHTED_AVERAGE, claim, expected, "the 48 monthly rates give", working)


def _against_narrowest_range(claim: Claim, average: Claim) -> Measurement:
    """All ranges share their low end. A second printing of the narrowest range must match at both ends."""
    _, low, high = average.values
    is_narrowest = claim.key == narrowest_range_of(average.key)
    expected = Bounds.exactly((low, high if is_narrowest else claim.values[1]))
    working = f"range_low: printed {show_rate(claim.values[0])}; the narrowest range starts at {show_rate(low)}"
    return compare(checks.RANGES_AGREE, claim, expected, "the row of its weighted average has", working)
