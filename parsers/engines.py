"""Chooses between the PDF engines: pdfplumber rereads what the fast reading leaves in doubt."""

from collections import defaultdict
from dataclasses import replace

from ..schemas.eras import expected_plan_year_rows, required_tables
from ..schemas.formulas import bends, spot_rates
from ..schemas.law import LUMP_SUM_SHARE, MATURITIES
from ..schemas.months import add_months
from ..schemas.rates import rounded
from ..schemas.readings import Key, Remark
from ..schemas.tables import CURVE, LUMP_SUM, SPOT, WEIGHTED
from .document import Document, RejectedDocumentError
from .extract import Notice, extract_notices, pages_of_rate_notices
from .pdf import read_with_pdfplumber

_Figures = dict[Key, list[tuple[tuple[float | None, int], ...]]]


def settle_engines(content: bytes, fast: Document, both: bool) -> tuple[list[Notice], str]:
    """A PDF's notices, and the engine whose reading they are."""
    notices, rejection = _attempt(fast)
    if not rejection and (not notices or not (both or _doubts(notices))):
        return notices, "pdfium"
    try:
        documents = read_with_pdfplumber(content, pages_of_rate_notices(fast) or {line.page or 1 for line in fast})
    except RejectedDocumentError:
        documents = ()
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
    """How many signs of a misreading there are. Only a guide to rereading: validation is the gate."""
    return sum(_gaps(notice) + _arithmetic_faults(notice) for notice in notices)


def _gaps(notice: Notice) -> int:
    month = notice.data_month and add_months(notice.data_month, 1)
    keys = [row.key for row in notice.rows if not row.quoted]
    wanted = required_tables(month) + (expected_plan_year_rows(month) if month else [])
    unread = sum(remark.severity == "error" or remark.check == "unknown_table" for remark in notice.remarks)
    return unread + sum(not any(map(key.covers, keys)) for key in wanted)


def _arithmetic_faults(notice: Notice) -> int:
    rows = [row for row in notice.rows if not row.quoted]
    spot = next((row.values for row in rows if row.key == Key(SPOT.name, notice.data_month)), None)
    faults = 0
    for row in rows:
        if row.key.table == CURVE.name and tuple(point.maturity for point in row.figures) != MATURITIES:
            faults += 2
        elif row.key.table == CURVE.name:
            faults += any(size > limit for _, size, limit in bends(row.values))
            faults += spot != rounded(spot_rates(row.values))
        elif row.key.table == LUMP_SUM.name and row.key.plan_year not in LUMP_SUM_SHARE:
            faults += row.values != spot
        elif row.key.table == WEIGHTED.name:
            faults += not row.values[1] < row.values[0] <= row.values[2]
    return faults


def _compared(notice: Notice, others: list[Notice]) -> Notice:
    mine = _figures(notice)
    theirs = next((_figures(other) for other in others if other.notice_id == notice.notice_id), _Figures())
    remarks: list[Remark] = []
    for key in mine:
        if key not in theirs:
            message = f"Only one of the two PDF engines could read the {key}."
            remarks.append(Remark("engine_agreement", "warning", message, key.table))
        elif mine[key] != theirs[key]:
            message = f"pypdfium2 and pdfplumber read different figures for the {key}."
            remarks.append(Remark("engine_agreement", "error", message, key.table))
    return replace(notice, remarks=(*notice.remarks, *remarks))


def _figures(notice: Notice) -> _Figures:
    figures: _Figures = defaultdict(list)
    for row in notice.rows:
        if not row.quoted:
            figures[row.key].append(tuple((figure.maturity, figure.value) for figure in row.figures))
    return {key: sorted(rows, key=str) for key, rows in figures.items()}
