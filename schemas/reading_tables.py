"""Readings to and from the `notices`, `printed_figures` and `loose_rates` tables, without loss."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from datetime import date
from decimal import Decimal
from itertools import groupby
from operator import itemgetter

import pyarrow as pa

from .arrow import Record, Tables, arrow_schema, to_arrow
from .months import add_months, month_range, runs_of
from .readings import Figure, Key, LooseRate, Passage, PrintedRow, Reading, Remark, Source, Statement
from .tables import LOOSE_RATES, NOTICES, PRINTED_FIGURES

READING_TABLES = (NOTICES, PRINTED_FIGURES, LOOSE_RATES)
_READINGS_A_BATCH = 100
_MOST_DECIMALS = 8


def notice_record(reading: Reading) -> Record:
    months = runs_of(reading.data_months)[-1] if reading.data_month else []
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
        "first_applicable_month": add_months(months[0], 1) if len(months) > 1 else None,
    }


def figure_records(reading: Reading) -> list[Record]:
    records: list[Record] = []
    for number, row in enumerate(reading.rows):
        shared = row.key._asdict() | {"row": number, "printed_month": row.printed_month, "quoted": row.quoted}
        shared |= {"notice_id": reading.notice_id, "sha256": reading.source.sha256, "law_heading": row.law_heading}
        shared["found"], table = row.found, row.key.definition
        records += (
            dict(
                shared,
                position=at,
                column=row.column(at),
                value=table.number(value),
                text=text,
                page=page,
                line=line,
                maturity=maturity,
                age=age,
            )
            for at, (value, text, page, line, maturity, age) in enumerate(row.figures)
        )
    return records


def loose_rate_records(reading: Reading) -> Iterator[Record]:
    shared = {"notice_id": reading.notice_id, "sha256": reading.source.sha256}
    for number, passage in enumerate(reading.passages):
        names = {"subjects": sorted(passage.subjects), "months": passage.months}
        names |= {"plan_years": passage.plan_years, "notices": passage.notices}
        context = {"names": json.dumps(names, default=str), "quote": passage.quote}
        for at, rate in enumerate(passage.rates):
            place = {"passage": number, "position": at, "value": round(rate.value / 100, _MOST_DECIMALS)}
            yield shared | rate._asdict() | place | ({} if at else context)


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
        LOOSE_RATES.name: to_arrow(LOOSE_RATES, [record for each in ordered for record in loose_rate_records(each)]),
    }


def readings_from_tables(tables: Mapping[str, pa.Table]) -> list[Reading]:
    """What the parser reported. The rows that validation found are left out, since it looks for them afresh."""
    rows: dict[tuple[str, str], list[PrintedRow]] = defaultdict(list)
    records = (record for batch in tables[PRINTED_FIGURES.name].to_batches(10_000) for record in batch.to_pylist())
    for (notice, sha256, _), group in groupby(records, itemgetter("notice_id", "sha256", "row")):
        if not (figures := list(group))[0].get("found"):
            rows[notice, sha256].append(_printed_row(figures))
    passages: dict[tuple[str, str], list[Passage]] = defaultdict(list)
    loose = tables[LOOSE_RATES.name].to_pylist()
    for (notice, sha256, _), group in groupby(loose, itemgetter("notice_id", "sha256", "passage")):
        passages[notice, sha256].append(_passage(list(group)))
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
            tuple(passages[notice["notice_id"], notice["sha256"]]),
        )
        for notice in tables[NOTICES.name].to_pylist()
    ]


def months_served(notice: Record) -> list[date]:
    """The applicable months of a row of `notices`. After a lapse, one notice may serve several."""
    last = notice["applicable_month"]
    return month_range(notice.get("first_applicable_month") or last, last) if last else []


def source_of(notice: Record) -> Source:
    return Source(notice["sha256"], notice["file_name"], notice["origin"], notice["url"], notice["last_modified"])


def _printed_row(records: list[Record]) -> PrintedRow:
    first = records[0]
    key = Key.of(first["table"], first)
    scale = 10**key.definition.decimals
    figures = tuple(
        Figure(round(r["value"] * scale), r["text"], r["page"], r["line"], r["maturity"], r.get("age")) for r in records
    )
    return PrintedRow(key, figures, first["printed_month"], first["quoted"], first.get("law_heading"))


def _passage(records: list[Record]) -> Passage:
    names = json.loads(records[0]["names"])
    return Passage(
        tuple(LooseRate(round(r["value"] * 100, _MOST_DECIMALS), r["text"], r["page"], r["line"]) for r in records),
        frozenset(names["subjects"]),
        tuple(map(date.fromisoformat, names["months"])),
        tuple(names["plan_years"]),
        tuple(names["notices"]),
        records[0]["quote"],
    )
