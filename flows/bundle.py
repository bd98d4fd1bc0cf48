"""Writes the package's data from a corpus of notices: python -m irs_rates.flows.bundle ../shared/data

It writes four things. The history is what the parser reads, untouched. The catalogue lists every notice, held or not.
The reference series are what the checks publish from that history. The reference rows stand in for figures that no
copy gives.
"""

import csv
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

from ..parsers.read import read_document
from ..schemas import formulas
from ..schemas.arrow import to_parquet
from ..schemas.h15 import H15, H15_FILE, LAST_IDENTICAL_MONTH
from ..schemas.law import MATURITIES
from ..schemas.months import add_months, parse_month
from ..schemas.notice_ids import bulletin_id, year_and_serial
from ..schemas.rates import basis_points, rounded, show_rate
from ..schemas.reading_tables import readings_to_tables
from ..schemas.readings import Key, Reading, Source
from ..schemas.reference import ELSEWHERE, REFERENCE_FILE, TREASURY_CURVES, Reference, curve_checksum
from ..schemas.tables import AVERAGE, COMPOSITE, CURVE, LUMP_SUM, SPOT, TREASURY, TWENTY_FIVE_YEAR
from ..sources.catalogue import CATALOGUE_FILE, MORTALITY_CATALOGUE_FILE, Entry, MortalityEntry
from ..sources.h15 import parse_h15
from ..sources.lump_sum_page import parse_lump_sum_table
from ..validation.errata import bundled_errata
from ..validation.machinery.claims import Rates
from ..validation.machinery.gate import Gate
from ..validation.reference_rows import REFERENCE_ROWS_FILE
from ..validation.validate import run_checks
from ..warehouse.storage.manifest import sha256
from .history import HISTORY_FOLDER

# The corpus's folders of notices. Where two hold the same notice, the earlier folder's copy is used.
_FOLDERS = ("notices", "converted", "early/bulletins", "early/notices", "mortality/notices")
# The corpus has no copy of these. Nothing that we hold gives the number of July 2002's notice.
_EARLY_WITHOUT_A_COPY = (
    Entry("2002-26", date(2002, 3, 1), "2002-15"),
    Entry(None, date(2002, 7, 1), "2002-29"),
    Entry("2005-19", date(2005, 2, 1), "2005-9"),
    Entry("2005-26", date(2005, 3, 1), "2005-12"),
    Entry("2005-39", date(2005, 5, 1), "2005-21"),
    Entry("2005-46", date(2005, 6, 1), "2005-26"),
    Entry("2005-54", date(2005, 7, 1), "2005-30"),
    Entry("2005-63", date(2005, 8, 1), "2005-35"),
    Entry("2005-71", date(2005, 10, 1), "2005-44"),
    Entry("2005-72", date(2005, 11, 1), "2005-47"),
)
# The corpus has no copy of the first two, and its copy of the third does not name its Bulletin.
_LATE_2013 = (
    Entry("2013-66", date(2013, 10, 1), "2013-46"),
    Entry("2013-75", date(2013, 11, 1), "2013-49"),
    Entry("2013-85", date(2013, 12, 1), "2013-52"),
)
_BULLETIN_IN_FRONT_MATTER = re.compile(rb'^bulletin: "I\.R\.B\. (\d{4})-(\d+)"', re.MULTILINE)
_SERIES_ELSEWHERE = {"treasury_30_year": TREASURY, "composite_corporate": COMPOSITE}


class _ReferenceRow(NamedTuple):
    """A line of reference_rows.csv."""

    notice_id: str | None
    table: str
    month: date
    source: str  # completes 'Not from the notice, but ...'
    values: str


def write_bundle(corpus: Path, folder: Path | None = None) -> None:
    """Into the package's own data folders, or all into `folder`."""

    def target(path: Path) -> Path:
        return folder / path.name if folder else path

    readings = _read_corpus(corpus)
    for name, table in readings_to_tables(readings).items():
        target(HISTORY_FOLDER / f"{name}.parquet").write_bytes(to_parquet(table, "zstd"))
    if unplaced := [each.notice_id for each in readings if not each.bulletin]:
        raise SystemExit(f"Nothing says which Bulletin carries Notice {unplaced[0]}, so it cannot be catalogued")
    _write_csv(target(MORTALITY_CATALOGUE_FILE), MortalityEntry._fields, _mortality_catalogue(readings))
    entries = _catalogue([each for each in readings if not each.is_on_mortality])
    _write_csv(target(CATALOGUE_FILE), Entry._fields, entries)

    curves = _treasury_curves(corpus / "reference")
    h15 = H15.bundling(parse_h15((corpus / "reference" / "GS30.csv").read_text(encoding="utf-8")))
    h15.write(target(H15_FILE))
    reference = _reference(readings, curves, _rates_elsewhere(corpus / "reference"), h15)
    reference.write(target(REFERENCE_FILE))

    web_table = parse_lump_sum_table((corpus / "reference" / "irs_417e_table.html").read_bytes())
    lacking = [entry for entry in _LATE_2013 if entry.notice_id not in {each.notice_id for each in readings}]
    rows = _lost_treasury_rates(entries, reference)
    rows += (row for entry in lacking for row in _rows_in_place_of(entry, curves, web_table, reference))
    _write_csv(target(REFERENCE_ROWS_FILE), _ReferenceRow._fields, rows)


def _read_corpus(corpus: Path) -> list[Reading]:
    """One reading of each notice, with the Bulletin that carries it."""
    readings: dict[str, Reading] = {}
    for path in (path for name in _FOLDERS for path in sorted((corpus / name).iterdir())):
        content = path.read_bytes()
        match = _BULLETIN_IN_FRONT_MATTER.search(content)
        for reading in read_document(content, Source(sha256(content), path.name, "bundled")):
            listed = next((entry.bulletin for entry in _LATE_2013 if entry.notice_id == reading.notice_id), None)
            bulletin = bulletin_id(int(match[1]), int(match[2])) if match else listed or reading.bulletin
            passages = tuple(replace(each, quote="") for each in reading.passages)  # Only figures are bundled.
            readings.setdefault(reading.notice_id, replace(reading, bulletin=bulletin, passages=passages))
    return list(readings.values())


def _mortality_catalogue(readings: Sequence[Reading]) -> list[MortalityEntry]:
    entries = (
        MortalityEntry(each.notice_id, min(years), max(years), each.bulletin or "")
        for each in readings
        if (years := [row.key.year for row in each.rows if row.key.year])
    )
    return sorted(entries, key=lambda entry: entry.first_year)


def _catalogue(readings: Sequence[Reading]) -> list[Entry]:
    held = {Entry(each.notice_id, _month_of(each), each.bulletin or "") for each in readings}
    months_held = {entry.applicable_month for entry in held}
    lacking = {entry for entry in (*_EARLY_WITHOUT_A_COPY, *_LATE_2013) if entry.applicable_month not in months_held}
    return sorted(held | lacking, key=lambda each: (each.applicable_month, year_and_serial(each.notice_id or "0-0")))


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


def _rates_elsewhere(folder: Path) -> dict[Key, Rates]:
    """Monthly rates of notices that we lack, as others report them. They are inputs to checks, and never published."""
    rows = csv.DictReader((folder / "monthly_rates_elsewhere.csv").read_text(encoding="utf-8").splitlines())
    return {
        Key(_SERIES_ELSEWHERE[row["series"]].name, parse_month(row["month"])): (basis_points(row["rate"]),)
        for row in rows
    }


def _reference(readings: list[Reading], curves: dict[date, Rates], elsewhere: dict[Key, Rates], h15: H15) -> Reference:
    spot_rates = {Key(SPOT.name, month): rounded(formulas.spot_rates(curve)) for month, curve in curves.items()}
    values = spot_rates | elsewhere
    sources = dict.fromkeys(spot_rates, TREASURY_CURVES) | dict.fromkeys(elsewhere, ELSEWHERE)
    published, audit = run_checks(readings, bundled_errata(), Reference(values, {}, sources, h15), Gate())
    if errors := audit.found.errors():
        raise SystemExit(f"The corpus fails its checks, so nothing can be bundled: {errors[0]}")
    checksums: dict[Key, str] = {}
    for key, row in published.items():
        if key.definition.point:
            checksums[key], sources[key] = curve_checksum(row.values), row.notice_id
        # Notice 2007-81's history has no curves, so Treasury's stay on as the independent witness to its spot rates.
        elif key.table in (TREASURY.name, COMPOSITE.name, TWENTY_FIVE_YEAR.name) or (
            key.table == SPOT.name and key._replace(table=CURVE.name) in published
        ):
            values[key], sources[key] = row.values, row.notice_id
    return Reference(values, checksums, sources, h15)


def _lost_treasury_rates(entries: Sequence[Entry], reference: Reference) -> list[_ReferenceRow]:
    """Some copies have lost their monthly rate. In the months when the IRS's rate was H.15, that series gives it."""
    source = "from the Federal Reserve's 30-year constant maturity series, which was then the IRS's rate"
    return [
        _ReferenceRow(entry.notice_id, TREASURY.name, month, source, show_rate(reference.h15.bundled[month]))
        for entry in entries
        if (month := add_months(entry.applicable_month, -1)) <= LAST_IDENTICAL_MONTH
        and reference.witness(Key(TREASURY.name, month)) is None
    ]


def _rows_in_place_of(
    entry: Entry, curves: dict[date, Rates], web_table: dict[Key, Rates], reference: Reference
) -> list[_ReferenceRow]:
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
        _ReferenceRow(entry.notice_id, table.name, at, source, " ".join(map(show_rate, rates)))
        for table, at, source, rates in rows
    ]


def _write_csv(path: Path, columns: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([columns, *rows])


if __name__ == "__main__":
    needed = (*_FOLDERS, "reference")
    if len(sys.argv) != 2 or not all((Path(sys.argv[1]) / name).is_dir() for name in needed):
        raise SystemExit(f"usage: python -m irs_rates.flows.bundle CORPUS, a folder with {', '.join(needed)}")
    write_bundle(Path(sys.argv[1]))
