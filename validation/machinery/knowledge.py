"""What is known of each figure, from the claims that still stand. `claims.py` defines the words."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from ...schemas.corridors import Law
from ...schemas.readings import Key, Reading
from ...schemas.reference import Reference
from .claims import IN_REFERENCE, Bounds, Claim, hull


class _Rank(NamedTuple):
    """Orders the claims to one row. The greater wins, and an earlier field outweighs all later ones."""

    is_from_a_notice: bool
    is_accepted_by_an_erratum: bool
    is_not_derived: bool
    is_not_reprinted: bool  # by the notice of a later month
    is_a_proved_mortality_table: bool  # Its copy may print the sexes, where another has only the unisex rates.
    fewness_of_warnings: int
    notices_that_agree: int
    last_modified: str


class Knowledge:
    """Every change to a claim's standing goes through here, so that its row's bounds are worked out again."""

    def __init__(self, readings: Sequence[Reading], claims: Iterable[Claim], reference: Reference, law: Law) -> None:
        self.readings = readings
        self.data_months = {each.notice_id: each.data_month for each in readings if each.data_month}
        self.law = law
        self.reference = reference
        self.claims: dict[Key, list[Claim]] = defaultdict(list)
        self.quotes: dict[Key, list[Claim]] = defaultdict(list)
        self._of_reading: dict[int, list[Claim]] = defaultdict(list)
        self._stand_ins: dict[Key, list[Bounds]] = defaultdict(list)
        self._bounds: dict[Key, Bounds | None] = {}
        for claim in claims:
            self.add(claim)

    def add(self, claim: Claim) -> None:
        if claim.row.quoted:
            self.quotes[claim.key].append(claim)
        else:
            self.claims[claim.key].append(claim)
            self._of_reading[id(claim.reading)].append(claim)
        self._bounds.pop(claim.key, None)

    def live(self, table: str | None = None) -> list[Claim]:
        """The claims not withheld so far, oldest month first."""
        keys = sorted((key for key in self.claims if table in (None, key.table)), key=lambda key: key.month or date.min)
        return [claim for key in keys for claim in self.claims[key] if not claim.withheld]

    def claims_of(self, reading: Reading) -> list[Claim]:
        return self._of_reading[id(reading)]

    def own(self, claim: Claim, key: Key) -> list[Claim]:
        """The live claims that `key` covers, from the same notice in the same document as `claim`."""
        return [each for each in self.claims_of(claim.reading) if key.covers(each.key) and not each.withheld]

    def best(self, key: Key) -> list[Claim]:
        """The live claims that rank first. Their figures differ only if nothing can choose between them."""
        live = [claim for claim in self.claims.get(key, ()) if not claim.withheld]
        if len(live) < 2:
            return live
        notices = Counter(values for values, _ in {(claim.values, claim.reading.notice_id) for claim in live})

        def rank(claim: Claim) -> _Rank:
            return _Rank(
                is_from_a_notice=claim.status != "reference",
                is_accepted_by_an_erratum=bool(claim.accepted_positions),
                is_not_derived=claim.status != "derived",
                is_not_reprinted=not claim.is_reprinted,
                is_a_proved_mortality_table=bool(claim.key.year) and (claim.confirmed or claim.corroborated),
                fewness_of_warnings=-claim.inexact,
                notices_that_agree=notices[claim.values],
                last_modified=claim.reading.source.last_modified or "",
            )

        top = max(map(rank, live))
        return [claim for claim in live if rank(claim) == top]

    def bounds_of(self, key: Key) -> Bounds | None:
        """Bounds from the best claims; failing those, from the bundled reference, a stand-in, or a quote."""
        if key not in self._bounds:
            found = [claim.bounds for claim in self.best(key)]
            if not found and key in self.reference.values:
                found = [Bounds.exactly(self.reference.values[key], IN_REFERENCE)]
            found = found or self._stand_ins.get(key) or [quote.bounds for quote in self.quotes.get(key, ())]
            self._bounds[key] = hull(found) if found else None
        return self._bounds[key]

    def input_in(self, reading: Reading, key: Key) -> Bounds | None:
        """An input to one of this reading's rows. Its own figure comes first, so each document is judged whole."""
        own = [each.bounds for each in self.claims.get(key, ()) if each.reading is reading and not each.withheld]
        return hull(own) if own else self.bounds_of(key)

    def stand_in(self, key: Key, bounds: Bounds) -> None:
        self._stand_ins[key].append(bounds)
        self._bounds.pop(key, None)

    def stand_in_for(self, key: Key) -> Bounds | None:
        return hull(self._stand_ins[key]) if self._stand_ins.get(key) else None

    def corroborate(self, claim: Claim) -> None:
        claim.corroborated, claim.doubt = True, None
        self._bounds.pop(claim.key, None)

    def doubt(self, claim: Claim, alternative: Bounds) -> None:
        claim.doubt = hull([claim.doubt, alternative]) if claim.doubt else alternative
        self._bounds.pop(claim.key, None)

    def count_warning(self, claim: Claim) -> None:
        claim.inexact += 1
        self._bounds.pop(claim.key, None)

    def strike_out(self, claim: Claim) -> None:
        """Only marks the claim. `Audit.withhold` also records why."""
        claim.withheld = True
        self._bounds.pop(claim.key, None)
