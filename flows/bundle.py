"""Writes the package's data from a corpus of notices: python -m irs_rates.flows.bundle ../shared/data

The history is what the parser reads, untouched. The reference series are what the checks then publish.
"""

import csv
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from ..parsers.read import read_document
from ..schemas import formulas
from ..schemas.arrow import to_parquet
from ..schemas.law import MATURITIES
from ..schemas.months import add_months
from ..schemas.notice_ids import notice_id, year_and_serial
from ..schemas.rates import basis_points, rounded, show_rate
from ..schemas.reading_tables import readings_to_tables
from ..schemas.readings import Key, Reading, Source
from ..schemas.reference import REFERENCE_FILE, TREASURY_CURVES, Reference, curve_checksum
from ..schemas.tables import AVERAGE, COMPOSITE, CURVE, LUMP_SUM, SPOT, TREASURY, TWENTY_FIVE_YEAR
from ..sources.catalogue import CATALOGUE_FILE, Entry
from ..sources.lump_sum_page import parse_lump_sum_table
from ..validation import reference_rows
from ..validation.errata import bundled_errata
from ..validation.machinery.claims import Rates
from ..validation.machinery.gate import Gate
from ..validation.validate import run_checks
from ..warehouse.storage.manifest import sha256
from .history import HISTORY_FOLDER

# Notices whose copies carry no front matter, or of which there is no copy.
_LATE_2013 = (
    Entry("2013-66", date(2013, 10, 1), "2013-46"),
    Entry("2013-75", date(2013, 11, 1), "2013-49"),
    Entry("2013-85", date(2013, 12, 1), "2013-52"),
)
_BULLETIN_IN_FRONT_MATTER = re.compile(rb'^bulletin: "I\.R\.B\. (\d{4})-(\d+)"', re.MULTILINE)


def write_bundle(corpus: Path, folder: Path | None = None) -> None:
    """Into the package's own data folders, or all into `folder`."""

    def target(path: Path) -> Path:
        return folder / path.name if folder else path

    readings = _read_corpus(corpus)
    for name, table in readings_to_tables(readings).items():
        target(HISTORY_FOLDER / f"{name}.parquet").write_bytes(to_parquet(table, "zstd"))
    entries = {Entry(each.notice_id, _month_of(each), each.bulletin or "") for each in readings} | {*_LATE_2013}
    by_month = sorted(entries, key=lambda entry: (entry.applicable_month, year_and_serial(entry.notice_id)))
    _write_csv(target(CATALOGUE_FILE), Entry._fields, by_month)

    curves = _treasury_curves(corpus / "reference")
    reference = _reference(readings, curves)
    reference.write(target(REFERENCE_FILE))
    web_table = parse_lump_sum_table((corpus / "reference" / "irs_417e_table.html").read_bytes())
    lacking = [entry for entry in _LATE_2013 if entry.notice_id not in {each.notice_id for each in readings}]
    rows = [row for entry in lacking for row in _rows_in_place_of(entry, curves, web_table, reference)]
    _write_csv(target(reference_rows.REFERENCE_ROWS_FILE), reference_rows.COLUMNS, rows)


def _read_corpus(corpus: Path) -> list[Reading]:
    """One copy of each notice: the Bulletin's web edition where there is one."""
    readings: dict[str, Reading] = {}
    for path in (*sorted((corpus / "notices").iterdir()), *sorted((corpus / "converted").iterdir())):
        content = path.read_bytes()
        match = _BULLETIN_IN_FRONT_MATTER.search(content)
        for reading in read_document(content, Source(sha256(content), path.name, "bundled")):
            listed = next((entry.bulletin for entry in _LATE_2013 if entry.notice_id == reading.notice_id), None)
            bulletin = notice_id(int(match[1]), int(match[2])) if match else listed
            readings.setdefault(reading.notice_id, replace(reading, bulletin=bulletin))
    return list(readings.values())


def _month_of(reading: Reading) -> date:
    return reading.applicable_month or max(row.key.month for row in reading.rows if row.key.month)


def _treasury_curves(folder: Path) -> dict[date, Rates]:
    rows = csv.DictReader((folder / "treasury_hqm_1984_2019.csv").read_text(encoding="utf-8").splitlines())
    return {
        date(int(row["Year"]), int(row["Month"]), 1): tuple(
            basis_points(row[f"{maturity:g}"]) for maturity in MATURITIES
        )
        for row in rows
        if row["0.5"] != "NA"
    }


def _reference(readings: list[Reading], curves: dict[date, Rates]) -> Reference:
    values = {Key(SPOT.name, month): rounded(formulas.spot_rates(curve)) for month, curve in curves.items()}
    sources = dict.fromkeys(values, TREASURY_CURVES)
    published, audit = run_checks(readings, bundled_errata(), Reference(values, {}, sources), Gate())
    if errors := audit.found.errors():
        raise SystemExit(f"The corpus fails its checks, so nothing can be bundled: {errors[0]}")
    checksums: dict[Key, str] = {}
    for key, row in published.items():
        if key.table == CURVE.name:
            checksums[key], sources[key] = curve_checksum(row.values), row.notice_id
        # Notice 2007-81's history has no curves, so Treasury's stay on as the independent witness to its spot rates.
        elif key.table in (TREASURY.name, COMPOSITE.name, TWENTY_FIVE_YEAR.name) or (
            key.table == SPOT.name and key._replace(table=CURVE.name) in published
        ):
            values[key], sources[key] = row.values, row.notice_id
    return Reference(values, checksums, sources)


def _rows_in_place_of(
    entry: Entry, curves: dict[date, Rates], web_table: dict[Key, Rates], reference: Reference
) -> list[tuple[object, ...]]:
    month = add_months(entry.applicable_month, -1)
    spots = [
        reference.values[Key(SPOT.name, each)] for each in formulas.months_of_24_month_average(entry.applicable_month)
    ]
    from_irs, unblended = (
        "from the IRS's web table of minimum present value rates",
        web_table[Key(LUMP_SUM.name, month)],
    )
    rows = (
        (CURVE, month, "from Treasury's HQM yield curves", curves[month]),
        (SPOT, month, from_irs, unblended),
        (LUMP_SUM, month, from_irs, unblended),
        (
            AVERAGE,
            entry.applicable_month,
            "the exact mean of the 24 spot rates before",
            rounded(formulas.mean_by_segment(spots)),
        ),
    )
    return [
        (entry.notice_id, table.name, at, source, " ".join(map(show_rate, rates))) for table, at, source, rates in rows
    ]


def _write_csv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([columns, *rows])


if __name__ == "__main__":
    if len(sys.argv) != 2 or not (Path(sys.argv[1]) / "notices").is_dir():
        raise SystemExit(
            "usage: python -m irs_rates.flows.bundle CORPUS, a folder with notices/, converted/ and reference/"
        )
    write_bundle(Path(sys.argv[1]))
