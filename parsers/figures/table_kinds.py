"""Says which table a grid is: by its columns first, then its lead-in, its caption and its section.

Captions rank low because notices have printed one table under the caption of another.
"""

import re
from collections.abc import Mapping

from ...schemas.tables import ADJUSTED, AVERAGE, LUMP_SUM, SPOT, TRANSITIONAL, WEIGHTED
from .grid import Grid

# Recognised, but in none of our tables: both follow exactly from figures that are published.
CORRIDOR_LIMITS = "corridor limits"
ANNUAL_AVERAGES = "annual averages"

_LEAD_IN_LENGTH = 330
# A blend is also told by the rate that it quotes, since a footnote can cut its name in two.
# Of two cues that begin alike, the one listed first wins.
_LEAD_INS = {
    LUMP_SUM.name: r"minimumpresentvalue(?:transitional)?|30yeartreasuryrateof\d+\.\d",
    TRANSITIONAL.name: r"transitionalsegmentrates|weightedaverageof\d+\.\d",
    AVERAGE.name: "24month",
    WEIGHTED.name: "weightedaverage",
    SPOT.name: "spotsegmentrates",
    CORRIDOR_LIMITS: "permissiblecorridors",
}
_CAPTIONS = {
    LUMP_SUM.name: "minimumpresentvalue(?:transitional)?segmentrates",
    TRANSITIONAL.name: "transitionalsegmentrates",
    ADJUSTED.name: "adjusted24monthaverage",
    AVERAGE.name: "24month(?:average)?segmentrates(?:without|not|applicable)",
    WEIGHTED.name: "treasuryweightedaveragerates",
    SPOT.name: "historicalspot",
}
_SECTIONS = {
    LUMP_SUM.name: "MINIMUM PRESENT VALUE",
    WEIGHTED.name: "TREASURY SECURITIES|WEIGHTED AVERAGE",
    AVERAGE.name: "YIELD CURVE AND|24-MONTH AVERAGE|25-YEAR AVERAGE",
    "": "DRAFTING INFORMATION",
}


def _named(cues: Mapping[str, str], text: str) -> list[str]:
    """The kinds whose cue the text has, in the order that they come."""
    kinds = list(cues)
    return [
        kinds[(match.lastindex or 1) - 1] for match in re.finditer("|".join(f"({cue})" for cue in cues.values()), text)
    ]


def table_kind(grid: Grid, headings: str) -> str | None:
    """A rate table's name or one of the two kinds above. AVERAGE stands for any table of 24-month rates."""
    lead_in = _named(_LEAD_INS, grid.lead_in[-_LEAD_IN_LENGTH:])[-1:]
    if lead_in == [CORRIDOR_LIMITS]:
        return CORRIDOR_LIMITS
    if "annualaverage" in grid.caption:
        return ANNUAL_AVERAGES
    has_segments = "segment" in grid.columns
    if re.search("permissible|90%", grid.columns) or ("weighted" in grid.columns and not has_segments):
        return WEIGHTED.name
    candidates = lead_in + _named(_CAPTIONS, grid.caption)[-1:] + _named(_SECTIONS, headings)[-1:]
    kind = next((kind for kind in candidates if kind != WEIGHTED.name), None)
    if not kind or not has_segments:
        return None
    return AVERAGE.name if kind == ADJUSTED.name else kind


def captions(grid: Grid) -> list[str]:
    return _named(_CAPTIONS, grid.caption)


def has_unadjusted_and_adjusted_columns(grid: Grid) -> bool:
    months = len(grid.of_kind("month"))
    return months > 0 and len(grid.of_kind("number")) > 4 * months and "adjusted" in grid.lead_in + grid.caption


def weighted_basis(grid: Grid) -> str | None:
    for treasury, corporate in (("105%", "100%"), ("treasury", "corporate")):
        if (treasury in grid.columns) != (corporate in grid.columns):
            return "treasury_30_year" if treasury in grid.columns else "corporate"
    return None
