"""Compares the copies of a figure with one another: within a notice, against the reference, and between documents."""

from collections.abc import Iterable, Iterator

from ...schemas.months import month_name
from ...schemas.notice_ids import cited
from ...schemas.rates import show_rate, show_rates
from ...schemas.readings import Key
from ...schemas.reference import TREASURY_CURVES, curve_checksum
from ...schemas.tables import CURVE, SPOT, WEIGHTED
from .. import checks
from ..machinery.audit import Audit
from ..machinery.claims import Bounds, Claim, Measurement, Rates, compare, count_faults, hull


def check_against_reference(audit: Audit, claims: Iterable[Claim]) -> None:
    reference = audit.known.reference
    measurements: list[Measurement] = []
    for claim in (claim for claim in claims if claim.status != "reference"):
        if claim.status == "corrected" and not claim.supplied and reference.witness(claim.key) == claim.row.values:
            continue  # The reference only copies the figure that an erratum now corrects.
        if bundled := reference.curve_checksums.get(claim.key):
            checksum = curve_checksum(claim.values)
            problem = f"The {'curve' if claim.is_curve else 'table'} differs from the copy in the bundled history"
            working = f"checksum {checksum}; bundled copy {bundled}"
            measurements.append(count_faults(checks.BUNDLED_COPY, claim, checksum != bundled, problem, working))
        elif claim.key.table != CURVE.name and (values := reference.witness(claim.key)):
            check = checks.BUNDLED_COPY if claim.confirmed else checks.REFERENCE_SERIES
            working = (
                f"printed {show_rates(claim.values)}; reference {show_rates(values)}, from {_source(audit, claim.key)}"
            )
            measurements.append(compare(check, claim, Bounds.exactly(values), "the bundled reference has", working))
    for each in measurements:  # The bundled history agreeing with itself proves nothing, so it is not put on record.
        if each.reading and each.reading.source.origin == "bundled" and each.key:
            each.working *= reference.sources[each.key] == TREASURY_CURVES
    for claim in audit.settle("reference", measurements):
        audit.known.corroborate(claim)
        claim.confirmed |= claim.key.table == SPOT.name and reference.sources[claim.key] == TREASURY_CURVES


def _source(audit: Audit, key: Key) -> str:
    source = audit.known.reference.sources[key]
    return "Treasury's HQM curves" if source == TREASURY_CURVES else f"a copy of Notice {source}"


def check_quotes(audit: Audit) -> None:
    """A rate that a notice mentions again in passing must be the rate that it stated."""
    pairs = [
        (quote, claim)
        for key, quotes in audit.known.quotes.items()
        if key.month  # Format 2 also kept, with no month, the rates that were only compared.
        for quote in quotes
        for claim in audit.known.own(quote, quote.key)
    ]
    measurements = [
        compare(
            checks.SELF_AGREEMENT,
            claim,
            Bounds.exactly(quote.values),
            "the notice later quotes it as",
            f"stated {show_rate(claim.values[0])}; quoted {show_rate(quote.values[0])}",
        )
        for quote, claim in pairs
    ]
    for (quote, claim), (measurement, outcome) in zip(pairs, audit.judge("quotes", measurements), strict=True):
        audit.found.log(measurement, outcome)
        if outcome == "passed":
            # With its range, that makes three statements of a weighted average.
            claim.corroborated |= claim.key.table == WEIGHTED.name
        elif claim.corroborated:
            audit.apply(measurement, "warning", "The reference bears out the stated rate.")
        else:
            audit.apply(measurement, outcome)
            audit.known.stand_in(claim.key, hull([Bounds.exactly(claim.values[:1]), Bounds.exactly(quote.values)]))


def check_relabelled_rows(audit: Audit) -> None:
    """A row labelled with an earlier month is read as its notice's own month, since labels are often wrong.

    That would be a mistake if the IRS had reprinted the earlier month's figures too, as Notice 2021-62 did.
    """
    measurements: list[Measurement] = []
    for claim in audit.known.live():
        label = claim.row.printed_month
        if label and claim.key.month and claim.is_relabelled and label < claim.key.month and not claim.trusted:
            earlier = audit.known.bounds_of(claim.key._replace(month=label))
            may_be_stale = earlier is None or earlier.admits(claim.values)
            problem = f"It is labelled {month_name(label)}, and nothing shows that it is not that month's row"
            working = (
                f"labelled {month_name(label)}, whose figures are {show_rates(earlier.low) if earlier else 'not held'}"
            )
            measurements.append(count_faults(checks.STALE_ROW, claim, may_be_stale, problem, working))
    audit.settle("relabelled_rows", measurements)


def check_documents_agree(audit: Audit) -> None:
    contested = [key for key, claims in audit.known.claims.items() if len(claims) > 1]
    audit.settle("agreement", [each for key in contested for each in _agreement(audit, key)])


def _agreement(audit: Audit, key: Key) -> Iterator[Measurement]:
    best = audit.known.best(key)
    for claim in audit.known.claims[key] if best else ():
        rival = next((other for other in best if _at_points_of(claim, other) != claim.values), None)
        if rival is None:
            names = ", ".join(
                sorted(
                    {
                        _name(other)
                        for other in audit.known.claims[key]
                        if other is not claim and other.values == claim.values
                    }
                )
            )
            yield count_faults(checks.DOCUMENT_AGREEMENT, claim, 0, "", names and f"the same in {names}")
            continue
        is_tied = claim in best
        is_duplicate = rival.reading is claim.reading
        check = checks.UNIQUE_KEYS if is_duplicate else checks.DOCUMENT_AGREEMENT
        where = "another row for the same key has" if is_duplicate else f"{_name(rival)} has"
        measurement = compare(check, claim, Bounds.exactly(_at_points_of(claim, rival)), where, "")
        measurement.problem += "; nothing tells which is right" if is_tied else ", which is published"
        measurement.working = measurement.problem
        measurement.deviation = 2 if is_tied else 1 if _gives_way(claim, rival) else measurement.deviation
        yield measurement
        if is_tied and claim is best[0]:  # or a claim that lost to both would be published in their place
            for loser in (other for other in audit.known.claims[key] if other not in best and not other.withheld):
                audit.withhold(loser, measurement)


def _at_points_of(claim: Claim, other: Claim) -> Rates:
    """The other's figures, lined up with the claim's. Series are matched by point, since one may lack some."""
    if not claim.key.definition.point:
        return other.values
    theirs = dict(zip(other.points, other.values, strict=True))
    return tuple(theirs.get(point, own) for point, own in zip(claim.points, claim.values, strict=True))


def _gives_way(claim: Claim, winner: Claim) -> bool:
    """Whether a claim loses for a reason that needs no person.

    It has failed another check, the IRS has reissued the notice, an erratum accepts the winner, or it only stood in.
    """
    mine, theirs = claim.reading.source.last_modified, winner.reading.source.last_modified
    is_reissued = claim.reading.notice_id == winner.reading.notice_id and (theirs or "") > (mine or "")
    return claim.withheld or is_reissued or bool(winner.accepted_positions) or claim.status in ("reference", "derived")


def _name(claim: Claim) -> str:
    return f"{cited(claim.reading.notice_id)} ({claim.reading.source.file_name})"
