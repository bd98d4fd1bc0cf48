"""Writes a small warehouse of today's format into tests/warehouses: python -m tests.support.make_warehouse_sample

Run it for the release that brings in a format, and never after: later releases must open the sample as it is.
"""

import json
import shutil
import sys
import tempfile
from pathlib import Path

from irs_rates import flows

from .documents import text_of
from .mortality import mortality_blocks, tables_of
from .paths import FIXTURES, ROOT
from .typesetting import as_text

ERRATUM = """[[erratum]]
notice = "2026-31"
table = "weighted_average_rates"
column = "range_low"
printed = 4.05
right = 4.06
evidence = "Made up, so that the sample holds a user's erratum."
"""


def write_sample(warehouse):
    """Three versions: notices and an erratum, then one more notice, then a rollback that sets that notice aside."""
    errata = warehouse.parent / "errata.toml"
    errata.write_text(ERRATUM, encoding="utf-8")
    before_2000 = sorted(FIXTURES.glob("9*"))
    mortality, with_a_loose_rate = warehouse.parent / "2026-27.txt", warehouse.parent / "2026-19.txt"
    mortality.write_text(as_text(mortality_blocks("2026-27", 2027, tables_of(2027))), encoding="utf-8")
    with_a_loose_rate.write_text(
        f"{text_of('2026-19')}\nA made-up index of bonds yields 7.77 percent.\n", encoding="utf-8"
    )
    documents = [FIXTURES / "2026-31.pdf", FIXTURES / "2008-105.pdf", *before_2000, mortality, with_a_loose_rate]
    flows.ingest(documents, warehouse, errata=errata)
    flows.ingest(FIXTURES / "2026-26.html", warehouse)
    flows.rollback(1, warehouse)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        write_sample(sample := Path(folder) / "sample")
        number = json.loads((sample / "latest" / "datapackage.json").read_bytes())["format_version"]
        name = sys.argv[1] if len(sys.argv) > 1 else f"format-{number}"
        print(shutil.make_archive(str(ROOT / "tests" / "warehouses" / name), "zip", sample))
