"""Readings to and from the `notices` and `printed_figures` tables, without loss."""

import json
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict
from decimal import Decimal
from itertools import groupby
from operator import itemgetter

import pyarrow as pa

from .arrow import Record, Tables, arrow_schema, to_arrow
from .rates import as_percent
from .readings import Figure, Key, PrintedRow, Reading, Remark, Source, Statement
from .tables import NOTICES, PRINTED_FIGURES

_READINGS_A_BATCH = 100


def notice_record(reading: Reading) -> Record:
    return asdict(reading.source) | {
        "notice_id": reading.notice_id,
        "data_month": reading.data_month,
        "applicable_month": reading.applicable_month,
        "bulletin": reading.bulletin,
        "format": reading.format,
        "engine": reading.engine,
        "parser_version": reading.parser_version,
        "remarks": json.dumps([asdict(remark) for remark in reading.remarks]),
        "stated_law": json.dumps([each._asdict() for each in reading.statements], default=float),
    }


def figure_records(reading: Reading) -> list[Record]:
    records: list[Record] = []
    for number, row in enumerate(reading.rows):
        shared = row.key._asdict() | {"row": number, "printed_month": row.printed_month, "quoted": row.quoted}
        shared |= {"notice_id": reading.notice_id, "sha256": reading.source.sha256, "law_heading": row.law_heading}
        records += (
            dict(
                shared,
                position=at,
                column=row.column(at),
                value=as_percent(value),
                text=text,
                page=page,
                line=line,
                maturity=maturity,
            )
            for at, (value, text, page, line, maturity) in enumerate(row.figures)
        )
    return records


def readings_to_tables(readings: Iterable[Reading]) -> Tables:
    ordered = sorted(readings, key=lambda reading: (reading.notice_id, reading.source.sha256))
    # In batches: a dict for each figure of a large warehouse at once would take gigabytes.
    batches = [arrow_schema(PRINTED_FIGURES).empty_table()]
    for start in range(0, len(ordered), _READINGS_A_BATCH):
        batch = ordered[start : start + _READINGS_A_BATCH]
        batches.append(to_arrow(PRINTED_FIGURES, [record for each in batch for record in figure_records(each)]))
    return {
        NOTICES.name: to_arrow(NOTICES, [notice_record(reading) for reading in ordered]),
        PRINTED_FIGURES.name: pa.concat_tables(batches).combine_chunks(),
    }


def readings_from_tables(notices: pa.Table, printed_figures: pa.Table) -> list[Reading]:
    rows: dict[tuple[str, str], list[PrintedRow]] = defaultdict(list)
    records = (record for batch in printed_figures.to_batches(10_000) for record in batch.to_pylist())
    for (notice, sha256, _), group in groupby(records, itemgetter("notice_id", "sha256", "row")):
        rows[notice, sha256].append(_printed_row(list(group)))
    return [
        Reading(
            notice["notice_id"],
            notice["data_month"],
            tuple(rows[notice["notice_id"], notice["sha256"]]),
            tuple(Remark(**remark) for remark in json.loads(notice["remarks"])),
            source_of(notice),
            notice["format"],
            notice["parser_version"],
            notice["engine"],
            notice["bulletin"],
            tuple(Statement(**each) for each in json.loads(notice.get("stated_law") or "[]", parse_float=Decimal)),
        )
        for notice in notices.to_pylist()
    ]


def source_of(notice: Record) -> Source:
    return Source(notice["sha256"], notice["file_name"], notice["origin"], notice["url"], notice["last_modified"])


def _printed_row(records: list[Record]) -> PrintedRow:
    first = records[0]
    figures = tuple(Figure(round(r["value"] * 100), r["text"], r["page"], r["line"], r["maturity"]) for r in records)
    return PrintedRow(
        Key.of(first["table"], first), figures, first["printed_month"], first["quoted"], first.get("law_heading")
    )
