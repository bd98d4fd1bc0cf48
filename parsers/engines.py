"""Chooses between the PDF engines: pdfplumber rereads what the fast reading leaves in doubt."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..schemas.formulas import bends, spot_rates
from ..schemas.law import LUMP_SUM_SHARE, MATURITIES
from ..schemas.mortality import SEXES, UNISEX, are_unbroken, unisex_rates
from ..schemas.rates import rounded
from ..schemas.readings import Key, PrintedRow, Remark
from ..schemas.tables import CURVE, LUMP_SUM, MORTALITY, SPOT, TREASURY, WEIGHTED
from .document import Document, RejectedDocumentError
from .figures.extract import extract_notices, pages_of_notices
from .figures.notice import Notice, missing_keys
from .formats.pdf import read_with_pdfplumber

_Figures = dict[Key, list[tuple[tuple[float | None, int], ...]]]
_LONGEST_NOTICE_PAGES = 30


def settle_engines(content: bytes, fast: Document, both: bool) -> tuple[list[Notice], str]:
    """A PDF's notices, and the engine whose reading they are."""
    notices, rejection = _attempt(fast)
    if not rejection and (not notices or not (both or _doubts(notices))):
        return notices, "pdfium"
    suspect = None if both or any(map(_gaps, notices)) else _pages_of_faults(notices)
    # A reading that made out no notice cannot say which pages matter.
    last_page = fast[-1].page or 1
    every_page = range(1, last_page + 1) if rejection and last_page <= _LONGEST_NOTICE_PAGES else None
    try:
        documents = read_with_pdfplumber(content, every_page or suspect or pages_of_notices(fast))
    except RejectedDocumentError:
        documents = ()
    if suspect:  # The reading is complete, so only the pages of the figures that do not add up are worth the time.
        others = [line for line in fast if line.page not in suspect]
        documents = [sorted([*others, *lines], key=lambda line: line.page or 0) for lines in documents]
    reread = min((found for found, _ in map(_attempt, documents) if found), key=_doubts, default=list[Notice]())
    if rejection and not reread:
        raise rejection
    if reread and (not notices or _doubts(reread) < _doubts(notices)):
        chosen, other, engine = reread, notices, "pdfplumber"
    else:
        chosen, other, engine = notices, reread, "pdfium"
    return ([_compared(notice, other) for notice in chosen], "both") if both else (chosen, engine)


def _attempt(document: Document) -> tuple[list[Notice], RejectedDocumentError | None]:
    try:
        return extract_notices(document), None
    except RejectedDocumentError as rejection:
        return [], rejection


def _doubts(notices: list[Notice]) -> int:
    """Signs of a misreading, of which a gap is the worst. Only a guide to rereading: validation is the gate."""
    return sum(3 * _gaps(notice) + len(list(_arithmetic_faults(notice))) for notice in notices)


def _gaps(notice: Notice) -> int:
    errors = sum(remark.severity == "error" for remark in notice.remarks)
    tables = [row for row in notice.rows if row.key.table == MORTALITY.name]
    lacking = missing_keys(_whole_rows(notice), notice.data_month) if notice.data_month or not tables else []
    return errors + len(lacking) + sum(not _is_whole(row) for row in tables)


def _arithmetic_faults(notice: Notice) -> Iterator[list[PrintedRow]]:
    """The rows concerned in each fault. Real notices are now and then off by 0.01, which is no sign of a misreading."""
    rows = [row for row in notice.rows if not row.quoted]
    spots = [row for row in rows if row.key == Key(SPOT.name, notice.data_month)]

    def against_spot(row: PrintedRow, expected: Sequence[int]) -> Iterator[list[PrintedRow]]:
        return (
            [row, spot] for spot in spots if any(abs(a - b) > 1 for a, b in zip(spot.values, expected, strict=True))
        )

    for row in rows:
        if row.key.population == UNISEX:
            sexes = [each for each in rows if each.key.year == row.key.year and each.key.population in SEXES]
            if [len(each.figures) for each in sexes] == [len(row.figures)] * len(SEXES):
                yield from [[row, *sexes]] * (unisex_rates(sexes[0].values, sexes[1].values) != list(row.values))
        elif row.key.table == CURVE.name and _is_whole(row):
            yield from [[row]] * any(size > limit for _, size, limit in bends(row.values))
            yield from against_spot(row, rounded(spot_rates(row.values)))
        elif row.key.table == LUMP_SUM.name and row.key.plan_year not in LUMP_SUM_SHARE:
            yield from against_spot(row, row.values)
        elif row.key.table == WEIGHTED.name and not row.values[1] < row.values[0] <= row.values[2]:
            yield [row]


def _whole_rows(notice: Notice) -> list[PrintedRow]:
    """What an engine managed to read. Scraps of a curve or a mortality table are no reading of it."""
    return [row for row in notice.rows if not row.quoted and _is_whole(row)]


def _is_whole(row: PrintedRow) -> bool:
    points = tuple(figure.point for figure in row.figures)
    return (
        are_unbroken(points) if row.key.table == MORTALITY.name else row.key.table != CURVE.name or points == MATURITIES
    )


def _pages_of_faults(notices: list[Notice]) -> set[int]:
    rows = (row for notice in notices for fault in _arithmetic_faults(notice) for row in fault)
    return {figure.page for row in rows for figure in row.figures if figure.page}


def _compared(notice: Notice, others: list[Notice]) -> Notice:
    mine = _figures(notice)
    other = next(
        (each for each in others if each.notice_id == notice.notice_id), Notice(notice.notice_id, None, (), ())
    )
    theirs, remarks = _figures(other), list[Remark]()
    their_loose = {rate.value for passage in other.passages for rate in passage.rates}
    for key in mine:
        if key in theirs and mine[key] != theirs[key]:
            message = f"pypdfium2 and pdfplumber read different figures for the {key}."
            remarks.append(Remark("engine_agreement", "error", message, key.table, key.year))
        elif key not in theirs and not all(value in their_loose for row in mine[key] for _, value in row):
            message = f"Only one of the two PDF engines could read the {key}."
            remarks.append(Remark("engine_agreement", "warning", message, key.table, key.year))
    # Arithmetic proves every other loose rate, so only a Treasury rate needs the second engine.
    seen = their_loose | {value for row in other.rows for value in row.values}
    named = (rate for passage in notice.passages if TREASURY.name in passage.subjects for rate in passage.rates)
    if (
        seen
        and (unseen := [rate.text for rate in named if rate.value not in seen])
        and not any(key.table == TREASURY.name for key in mine)
    ):
        message = f"Only one of the two PDF engines reads {unseen[0]} beside the Treasury rate's name."
        remarks.append(Remark("engine_agreement", "error", message, TREASURY.name))
    return replace(notice, remarks=(*notice.remarks, *remarks))


def _figures(notice: Notice) -> _Figures:
    figures: _Figures = defaultdict(list)
    for row in _whole_rows(notice):
        figures[row.key].append(tuple((figure.point, figure.value) for figure in row.figures))
    return {key: sorted(rows, key=str) for key, rows in figures.items()}
