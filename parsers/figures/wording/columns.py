"""Shares out a list of labels among a run of rates: a table's headings, or 'first, second, and third' in a sentence."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

from ....schemas.tables import ADJUSTED, LUMP_SUM, TRANSITIONAL, TWENTY_FIVE_YEAR
from .cues import Kind
from .series import SEGMENT_COUNT, SEGMENT_TABLES, Series, names_in, series_of_name
from .terms import Term

MONTHS: tuple[Kind, ...] = ("month", "earlier", "this month")
_PLAN_YEAR_TABLES = (ADJUSTED.name, TRANSITIONAL.name, LUMP_SUM.name, TWENTY_FIVE_YEAR.name)
_MOST_WORDS_BETWEEN_HEADINGS = 9
_JOINS_A_LIST: frozenset[Kind] = frozenset(("comma", "and", "the", "noun", "preposition", "word", "break"))
_MOST_WORDS_BETWEEN_ITEMS = 6
_REACH_OF_A_LEADING_YEAR = 3  # terms, as in '2026 plan year adjusted'
_ENDS_OF_A_RANGE = 2
_LAST_LUMP_SUM_PLAN_YEAR = 2013


@dataclass(frozen=True)
class Column:
    """What a heading says of the rates below it. The row says the rest."""

    series: Series | None = None
    segment: int | None = None
    month: Term | None = None
    plan_year: int | None = None
    is_unclear: bool = False  # The headings do not share out evenly, so the rate could be under any of them.


def has_a_row_for(table: str, plan_year: int) -> bool:
    """Lump-sum rates were printed by plan year only while they were being phased in, and just after."""
    return table in _PLAN_YEAR_TABLES and (table != LUMP_SUM.name or plan_year <= _LAST_LUMP_SUM_PLAN_YEAR)


def last_list(terms: list[Term], kinds: tuple[Kind, ...], tabular: bool = False) -> list[Term]:
    """The last labels of these kinds that stand together."""
    found: list[Term] = []
    between: list[Term] = []
    for term in reversed(terms):
        if term.kind in kinds:
            found.append(term)
            between = []
        elif found:
            between.append(term)
            if not (_parts_headings(between) if tabular else _parts_items(between)):
                break
    return found[::-1]


def _parts_headings(between: list[Term]) -> bool:
    return len(between) <= _MOST_WORDS_BETWEEN_HEADINGS and between[-1].kind not in ("verb", "stop")


def _parts_items(between: list[Term]) -> bool:
    return len(between) <= _MOST_WORDS_BETWEEN_ITEMS and between[-1].kind in _JOINS_A_LIST


def columns_of(terms: list[Term], width: int, tabular: bool, names_its_series: bool) -> list[Column] | None:
    """A column for each of `width` rates, or None if the words list nothing that fits."""
    segments = last_list(terms, ("segment",), tabular)
    if width > 1 and not names_its_series and (by_series := _by_series(terms, width, segments, tabular)):
        return by_series
    segments = _fitting(segments, width)
    months = _fitting(_month_headings(last_list(terms, MONTHS, tabular), width, tabular), width)
    years = _fitting(last_list(terms, ("year",), tabular), width)
    has_one_segment = len(last_list(terms, ("segment",), tabular)) == 1
    if len(segments) == width == len({term.number for term in segments}):
        months = years = []
    if years and not (has_one_segment or segments or width == SEGMENT_COUNT * len(years)):
        years = []  # 'For 2025, 2026 and 2027 the rates are a, b and c' gives each year all three.
    lists = [labels for labels in (months, years, segments) if labels]
    if len(lists) > 1 and tabular and all(len(labels) < width for labels in lists):
        lists.sort(key=lambda labels: terms.index(labels[0]))
    columns = [Column()] * width
    for labels in lists:
        # Of two short lists, the later repeats under each label of the earlier.
        repeats = labels is lists[-1] and len(lists) > 1 and len(lists[0]) * len(labels) == width
        for at in range(width):
            columns[at] = _labelled(columns[at], labels[at % len(labels) if repeats else at * len(labels) // width])
    return columns if lists else None


def _labelled(column: Column, label: Term) -> Column:
    if label.kind == "segment":
        return replace(column, segment=label.number)
    return replace(column, plan_year=label.number) if label.kind == "year" else replace(column, month=label)


def _month_headings(months: list[Term], width: int, tabular: bool) -> list[Term]:
    """'Prior month (August 2026)' is one heading, and in 'Rate | Month earlier' the first goes without saying."""
    if tabular and len(months) > 1 and months[-1].kind == "month" and months[-2].line != months[-1].line:
        months = months[:-1] if months[-2].kind == "earlier" else months  # The last is the row's own label.
    named = [term for term in months if term.kind == "month"]
    if len(months) >= 2 * len(named) > 2 or len(named) == width < len(months):
        return named
    earlier = [term for term in months if term.kind == "earlier" and term.line == months[-1].line]
    if tabular and earlier and len(earlier) == sum(term.line == months[-1].line for term in months):
        own = earlier[0]._replace(kind="this month")
        if width == 2 * len(earlier):
            return [term for each in earlier for term in (own, each)]
        return [own, *earlier] if width == len(earlier) + 1 else months
    return months


def _fitting(labels: list[Term], width: int) -> list[Term]:
    """The labels, if they share the rates evenly. Those of a caption on an earlier line may be left off."""
    for start in range(len(labels) - 1):
        fitting = labels[start:]
        starts_a_line = not start or labels[start - 1].line != fitting[0].line
        distinct = len(set(map(_identity, fitting)))
        if starts_a_line and not width % len(fitting) and distinct > 1 and not len(fitting) % distinct:
            return fitting
    return []


def _identity(label: Term) -> object:
    return label.text if label.kind == "earlier" else (label.kind, label.number, label.year)


def _by_series(terms: list[Term], width: int, segments: list[Term], tabular: bool) -> list[Column] | None:
    """Headings that name several series, each of which may cover several columns."""
    if tabular:
        terms = terms[max((at for at, term in enumerate(terms) if term.kind in ("verb", "stop")), default=0) :]
    elif not any(term.kind == "and" for term in terms):
        return None
    for finely in (False, True):
        names = names_in(terms, finely)
        for start in range(len(names) - 1, -1, -1):
            columns = list(_expanded(names[start:], terms, segments))
            kinds = {each.series._replace(is_unadjusted=False) for each in columns if each.series}
            if len(columns) == width and len(kinds) > 1:
                order = [term.number for term in segments[-width:]]
                if len(order) == width:
                    return [replace(column, segment=at) for column, at in zip(columns, order, strict=True)]
                return columns
    return None


def _expanded(names: list[list[Term]], terms: list[Term], segments: list[Term]) -> Iterator[Column]:
    series = [series_of_name(name) for name in names]
    order = [term.number for term in segments[-SEGMENT_COUNT:]] if len(segments) > 1 else range(SEGMENT_COUNT)
    # As in a table with a row for each segment, or under 'Adjusted First | Adjusted Second | Adjusted Third'.
    is_one_column_each = len(segments) == 1 or len(segments) == len(names) > SEGMENT_COUNT
    for name, each, years in zip(names, series, _years_of(names, series, terms), strict=True):
        if years and each.table not in _PLAN_YEAR_TABLES:
            # '24-month average | 2025 | 2026' has a column for the average, and one for each adjusted year.
            columns = [Column(each), *(Column(Series(ADJUSTED.name), plan_year=year) for year in years)]
        else:
            columns = [Column(each, plan_year=year) for year in years or [None]]
        if each.table in SEGMENT_TABLES and not is_one_column_each:
            yield from (replace(column, segment=at) for column, at in product(columns, order))
        elif each.is_range:
            percentages = sum(bool(term.number) for term in name if term.subject)
            yield from [Column(each)] * max(_ENDS_OF_A_RANGE, percentages)
        else:
            yield from columns


def _years_of(names: list[list[Term]], series: list[Series], terms: list[Term]) -> list[list[int]]:
    """The plan years that head each series' columns. They may stand before its name, after it, or on a lower line."""
    following = [[term.number for term in name if term.kind == "year"] for name in names]
    adjusted = [at for at, each in enumerate(series) if each.table == ADJUSTED.name]
    has_others_by_year = any(each.table in (TRANSITIONAL.name, TWENTY_FIVE_YEAR.name) for each in series)
    if not adjusted or has_others_by_year:
        return following
    start = terms.index(names[0][0])
    leading = [
        term.number
        for term in terms[max(0, start - _REACH_OF_A_LEADING_YEAR) : start]
        if term.kind == "year" and adjusted[0] == 0
    ]
    years = leading + [year for each in following for year in each]
    dealt: list[list[int]] = [[] for _ in names]
    if len(years) == len(adjusted):
        for at, year in zip(adjusted, years, strict=True):
            dealt[at] = [year]
    elif len(adjusted) == 1:
        dealt[adjusted[0]] = years
    return dealt
