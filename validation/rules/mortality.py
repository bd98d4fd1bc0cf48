"""Checks the mortality tables. Those that one document gives for one year stand or fall together."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from ...schemas.mortality import SEXES, UNISEX
from ...schemas.readings import Key, Reading, Remark
from ...schemas.tables import MORTALITY
from .. import checks
from ..errata import Erratum
from ..machinery.audit import Audit
from ..machinery.claims import Claim, Measurement, Outcome, count_faults
from ..machinery.findings import Finding, Subject
from . import mortality_measures as measures

_PARTS = {sex: {f"{sex}_{group}" for group in ("combined", "annuitant", "non_annuitant")} for sex in ("male", "female")}
# These rest on experience and not on a rule, so they only warn of a table that something else has proved.
_TOLERANCES = (checks.MORTALITY_SMOOTHNESS, checks.NEIGHBOURING_YEARS)
# More broken ages than this are reported as one, since a whole page or column has probably gone.
_MOST_AGES_NAMED = 2


def check_tables(audit: Audit, errata: Sequence[Erratum]) -> None:
    _check_shapes(audit, errata)
    _check_arithmetic(audit, errata)
    unproved = (each for each in audit.known.live(MORTALITY.name) if each.key.population not in SEXES)
    _settle(
        audit,
        errata,
        audit.judge("mortality_smoothness", [each for claim in unproved for each in measures.smoothness(claim)]),
    )
    for reading in audit.known.readings:
        for remark in (each for each in reading.remarks if each.table == MORTALITY.name):
            _report(audit, reading, remark, errata)
    withhold_whole_years(audit)
    _check_neighbours(audit, errata)
    _share_warnings(audit)


def withhold_whole_years(audit: Audit) -> None:
    subjects = (finding.subject for finding in audit.found.errors())
    failed = {(each.notice_id, each.sha256 or "", each.key.year) for each in subjects if each.key}
    problem = "It goes with the document's other tables for the year, which have an error"
    faults = [
        count_faults(checks.WHOLE_YEAR, claim, 1, problem)
        for claim in audit.known.live(MORTALITY.name)
        if (claim.reading.notice_id, claim.reading.source.sha256, claim.key.year) in failed
    ]
    audit.settle("mortality_years", faults)


def _check_shapes(audit: Audit, errata: Sequence[Erratum]) -> None:
    claims = audit.known.live(MORTALITY.name)
    shapes = [each for claim in claims for each in (measures.ages(claim), *measures.possible_rates(claim))]
    shapes += (measures.year(claim) for claim in claims if claim.key.population == UNISEX)
    _settle(audit, errata, audit.judge("mortality_shapes", shapes))


def _live_years(audit: Audit) -> Iterable[dict[str, Claim]]:
    """The tables that one document gives for one year, by population."""
    years: dict[tuple[int, int | None], dict[str, Claim]] = {}
    for claim in audit.known.live(MORTALITY.name):
        years.setdefault((id(claim.reading), claim.key.year), {})[claim.key.population or ""] = claim
    return years.values()


def _share_warnings(audit: Audit) -> None:
    """Of two documents that disagree, the same one must win all of a year's tables."""
    for tables in _live_years(audit):
        most = max(claim.inexact for claim in tables.values())
        for claim in tables.values():
            while claim.inexact < most:
                audit.known.count_warning(claim)


def _check_arithmetic(audit: Audit, errata: Sequence[Erratum]) -> None:
    measurements: list[Measurement] = []
    for tables in _live_years(audit):
        measurements += measures.means(tables) if tables.keys() >= {*SEXES, UNISEX} else ()
        for sex in (sex for sex, names in _PARTS.items() if tables.keys() >= names):
            measurements += measures.combined_rates(tables, sex)
    for measurement, outcome in (judged := audit.judge("mortality_arithmetic", measurements)):
        if measurement.claim and measurement.check is checks.UNISEX_MEAN:
            measurement.claim.confirmed = outcome == "passed"
    _settle(audit, errata, judged)


def _check_neighbours(audit: Audit, errata: Sequence[Erratum]) -> None:
    """Oldest year first. Once a table is withheld, the later ones are measured again without it."""
    claims = (claim for claim in audit.known.live(MORTALITY.name) if claim.key.population == UNISEX)
    pending = sorted(claims, key=lambda claim: claim.key.year or 0)
    while pending:
        measurements = [each for claim in pending for each in _against_neighbour(audit, claim)]
        judged, measured, pending = audit.judge("mortality_neighbours", measurements), pending, []
        for claim, verdicts in groupby(judged, lambda verdict: verdict[0].claim):
            _settle(audit, errata, verdicts)
            if claim and claim.withheld:
                pending = measured[measured.index(claim) + 1 :]
                break
    withhold_whole_years(audit)


def _against_neighbour(audit: Audit, claim: Claim) -> Iterator[Measurement]:
    """The year before; failing that the year after, but only as bundled, so that no new document can condemn it."""
    before, after = (claim.key._replace(year=(claim.key.year or 0) + step) for step in (-1, 1))
    if neighbours := audit.known.best(before) or [each for each in audit.known.best(after) if each.corroborated]:
        yield from measures.against_neighbour(claim, neighbours[0])
    elif not claim.confirmed:
        audit.found.not_run(checks.NEIGHBOURING_YEARS, claim, [before])


def _settle(audit: Audit, errata: Sequence[Erratum], judged: Iterable[tuple[Measurement, Outcome]]) -> None:
    for measurement, outcome in judged:
        claim, check = measurement.claim, measurement.check
        assert claim
        audit.found.log(measurement, outcome)
        if outcome != "error":
            audit.apply(measurement, outcome)
        elif check is checks.MORTALITY_AGES:
            _withhold_for_ages(audit, claim, measurement)
        elif check.can_be_accepted and _is_accepted(audit, errata, claim, measurement):
            audit.apply(measurement, "warning", "An erratum accepts it as printed.")
        elif claim.corroborated and check in (*_TOLERANCES, checks.STALE_TABLE):
            audit.found.failure(measurement, claim, "warning", "The bundled copy bears it out.")
        elif claim.confirmed and check in _TOLERANCES:
            audit.apply(measurement, "warning", "The mean of the sexes bears it out.")
        else:
            audit.known.strike_out(claim)
            audit.found.failure(measurement, claim, "error", "")


def _withhold_for_ages(audit: Audit, claim: Claim, measurement: Measurement) -> None:
    audit.known.strike_out(claim)
    subject, broken = Subject.of(claim.reading, claim.key, claim.number), measures.broken_ages(claim)
    for age in broken if len(broken) <= _MOST_AGES_NAMED else [None]:
        finding = Finding(measurement.check.name, "error", subject._replace(age=age), f"{measurement.problem}.")
        audit.found.findings.append(finding)


def _is_accepted(audit: Audit, errata: Sequence[Erratum], claim: Claim, measurement: Measurement) -> bool:
    """A failure at one age is accepted at that age, in any of the year's tables. Any other, for the whole table."""
    if measurement.position is None:
        return _accepts_whole(errata, claim.reading, claim.key)
    tables = (each for each in audit.known.claims_of(claim.reading) if each.key.year == claim.key.year)
    return claim.points[measurement.position] in {each.points[at] for each in tables for at in each.accepted_positions}


def _accepts_whole(errata: Sequence[Erratum], reading: Reading, key: Key) -> bool:
    return any(erratum.accept and erratum.excuses_absence(reading, key) for erratum in errata)


def _report(audit: Audit, reading: Reading, remark: Remark, errata: Sequence[Erratum]) -> None:
    """An error of the parser's stands until an erratum accepts the year's tables, or supplies what was not read."""
    key = Key(MORTALITY.name, year=remark.year)
    figures = (each for claim in audit.known.claims_of(reading) if key.covers(claim.key) for each in claim.row.figures)
    supplies = any(not figure.line for figure in figures)  # A rate that an erratum supplies stands on no line.
    doubts_what_was_read = remark.check in ("column_order", "engine_agreement")
    is_made_good = _accepts_whole(errata, reading, key) or (supplies and not doubts_what_was_read)
    severity = "warning" if is_made_good and remark.severity == "error" else remark.severity
    audit.found.note(remark.check, severity, reading, key, remark.message)
