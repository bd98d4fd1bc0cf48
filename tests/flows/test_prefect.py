"""Prefect with no server of the user's: the embedded one, or none at all. See also test_prefect_server.py."""

from pathlib import Path

from irs_rates.warehouse import Warehouse
from tests.support.paths import CORPUS
from tests.support.prefect_server import irs_rates
from tests.support.wording import history


def test_backfill_lands_a_year_on_the_embedded_server_with_no_noise(site):
    for notice in (each for each in history().values() if each.applicable_month and each.applicable_month.year == 2024):
        path = site.release(notice)
        if (typeset := CORPUS / "typeset" / Path(path).name).exists():
            site.files[path] = typeset.read_bytes()
    result = irs_rates("backfill", "--from", "2024-01", "--to", "2024-12", "--base-url", site.url)
    assert (result.returncode, result.stdout.count("landed")) == (0, 12)
    assert all(line.endswith("...") for line in result.stderr.splitlines()), result.stderr
    assert Warehouse().arrow("yield_curve").num_rows == 12 * 200
