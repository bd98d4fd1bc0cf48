"""The report's charts, as Plotly figures."""

from datetime import date
from itertools import pairwise
from typing import Any

from ...schemas.corridors import Corridor
from ...schemas.errors import NotHeldError
from ...schemas.formulas import corridor_limits
from ...schemas.months import add_months, month_name, month_range
from ...schemas.rates import as_percent, basis_points, rounded
from ...schemas.tables import ADJUSTED, AVERAGE, CURVE, SEGMENTS, SPOT, TREASURY, TWENTY_FIVE_YEAR, WEIGHTED
from ..annuity.factors import MONTHS_IN_A_YEAR, Term
from ..annuity.life_table import years_held
from ..annuity.pension import Pension
from ..annuity.pricing import Timing, looked_up
from ..annuity.valuation import value_annuity
from ..lookups.held_rows import HeldRows
from ..lookups.law_in_use import law_of
from ..storage.snapshot import Snapshot

Figure = dict[str, Any]
NAVY, TEAL, AMBER, GREY, BAND = "#1f3a5f", "#0f8b8d", "#d98324", "#a3adb8", "rgba(15, 139, 141, 0.16)"
_PERCENT = {"ticksuffix": "%", "hoverformat": ".2f"}
_DOLLARS = {"tickformat": "$~s", "hoverformat": "$,.0f", "rangemode": "tozero", "automargin": True}


def _line(name: str, x: list[Any], y: list[Any], colour: str, width: float, **more: Any) -> dict[str, Any]:
    style = {"color": colour, "width": width} | more.pop("line", {})
    return {"type": "scatter", "mode": "lines", "name": name, "x": x, "y": y, "line": style} | more


def _figure(traces: list[dict[str, Any]], x_axis: dict[str, Any], y_axis: dict[str, Any] = _PERCENT) -> Figure:
    layout = {
        "margin": {"l": 40, "r": 12, "t": 8, "b": 40},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#44505e"},
        "showlegend": False,  # The page has its own, which wraps on a phone.
        "hovermode": "x unified",
        "xaxis": {"showgrid": False, "linecolor": GREY, "fixedrange": True, "zeroline": False} | x_axis,
        "yaxis": {"gridcolor": "#e8ecf0", "zeroline": False, "fixedrange": True} | y_axis,
    }
    return {"data": traces, "layout": layout}


def curve_chart(snapshot: Snapshot, month: date) -> Figure:
    """This month's curve against last month's and last year's, of those that are held."""
    traces: list[dict[str, Any]] = []
    for back, colour, width in ((12, GREY, 2), (1, AMBER, 2), (0, NAVY, 3)):
        if points := snapshot.records(CURVE, month=add_months(month, -back)):
            maturities, rates = ([point[name] for point in points] for name in ("maturity", "rate"))
            traces.append(_line(month_name(points[0]["month"]), maturities, rates, colour, width))
    return _figure(traces, {"title": {"text": "Maturity in years"}, "range": [0, 100]})


def segment_charts(snapshot: Snapshot, last: date) -> list[Figure]:
    """Each month shows the default corridor of the plan years that begin in its calendar year."""
    averages, spots = ({row["month"]: row for row in snapshot.records(table)} for table in (AVERAGE, SPOT))
    adjusted = {
        row["month"]: row
        for row in snapshot.records(ADJUSTED, applies="default")
        if row["plan_year"] == row["month"].year
    }
    long_runs = {row["plan_year"]: row for row in snapshot.records(TWENTY_FIVE_YEAR)}
    months = month_range(min(averages), last) if averages else []
    if not months:
        return []
    days = [month.isoformat() for month in months]
    charts: list[Figure] = []
    for segment in SEGMENTS:
        limits = {
            year: _limits(law_of(snapshot).default_corridor(year), row[segment]) for year, row in long_runs.items()
        }
        banded = [month for month in months if limits.get(month.year)]
        x = [month.isoformat() for month in banded]
        low, high = ([limits[month.year][side] for month in banded] for side in (0, 1))
        spot, average, funding = (
            [rows.get(month, {}).get(segment) for month in months] for rows in (spots, averages, adjusted)
        )
        traces = [
            _line("Corridor, low", x, low, BAND, 0, line={"shape": "hv"}),
            _line("Corridor, high", x, high, BAND, 0, line={"shape": "hv"}, fill="tonexty", fillcolor=BAND),
            _line("Spot rate", days, spot, GREY, 1),
            _line("24-month average", days, average, NAVY, 2),
            _line("Funding rate", days, funding, TEAL, 2.5, line={"shape": "hv"}),
        ]
        charts.append(_figure(traces, {"type": "date", "hoverformat": "%B %Y"}))
    return charts


def treasury_chart(snapshot: Snapshot, last: date) -> Figure | None:
    """The monthly Treasury rate and both weighted averages. A line breaks at each month that is not held."""
    series = (
        ("30-year Treasury rate", snapshot.records(TREASURY), add_months(last, -1), GREY, 1),
        ("Corporate weighted average", snapshot.records(WEIGHTED, basis="corporate"), last, AMBER, 2),
        ("Treasury weighted average", snapshot.records(WEIGHTED, basis="treasury_30_year"), last, NAVY, 2),
    )
    traces: list[dict[str, Any]] = []
    for name, rows, end, colour, width in series:
        rates = {row["month"]: row["rate"] for row in rows if row["month"] <= end}
        if len(rates) > 1:
            months = month_range(min(rates), max(rates))
            days = [month.isoformat() for month in months]
            # A month with no neighbour has no line to be seen by, so it gets a dot.
            is_alone = [not {add_months(month, -1), add_months(month, 1)} & rates.keys() for month in months]
            dots = {"color": colour, "size": [2 * width * each for each in is_alone], "line": {"width": 0}}
            points = [rates.get(month) for month in months]
            traces.append(_line(name, days, points, colour, width, mode="lines+markers", marker=dots))
    return _figure(traces, {"type": "date", "hoverformat": "%B %Y"}) if traces else None


def lump_sum_chart(snapshot: Snapshot, last: date) -> Figure | None:
    """$1,000 a month from age 65, at the month before's rates. A line breaks where rates or a table are not held."""
    held, pension = HeldRows(snapshot), Pension(Term(65, None, False), 1000, None)

    def lump_sum(month: date, age: int) -> float | None:
        try:
            [pricing] = looked_up(held, Timing(month, None, None, "calendar-month", 1, None))
            return value_annuity(held, pricing, age * MONTHS_IN_A_YEAR, pension).lump_sum
        except NotHeldError:
            return None

    years = years_held(snapshot)
    months = month_range(date(years[0], 1, 1), last) if years else []
    traces = [
        _line(f"At age {age}", [month.isoformat() for month in months], sums, colour, 2)
        for age, colour in ((45, AMBER), (55, TEAL), (65, NAVY))
        if any(map(all, pairwise(sums := [lump_sum(month, age) for month in months])))
    ]
    return _figure(traces, {"type": "date", "hoverformat": "%B %Y"}, _DOLLARS) if traces else None


def _limits(corridor: Corridor | None, long_run: float) -> list[float]:
    return (
        [as_percent(limit) for limit in rounded(corridor_limits(basis_points(long_run), corridor.limits))]
        if corridor
        else []
    )
