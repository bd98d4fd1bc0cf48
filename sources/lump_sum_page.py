"""The IRS's own web table of minimum present value rates: independent of the notices, and about two months behind."""

import re
from datetime import date

from lxml import etree, html

from ..schemas.errors import SourceError
from ..schemas.months import month_number
from ..schemas.rates import basis_points
from ..schemas.readings import Key
from ..schemas.tables import LUMP_SUM
from .site import Site, UnusableBodyError

_PATH = "/retirement-plans/minimum-present-value-segment-rates"
_ROW = re.compile(r"(All|\d{4}) ([A-Za-z]+)\.? ?[- ] ?(?:20)?(\d\d)((?: \d{1,2}\.\d\d?){3})", re.IGNORECASE)


def fetch_lump_sum_table(site: Site) -> dict[Key, tuple[int, ...]]:
    url = site.url_of(_PATH)
    try:
        download = site.get(url)
    except UnusableBodyError as error:
        raise SourceError(f"the IRS's table at {url} is unusable: {error}") from error
    if not (table := parse_lump_sum_table(download.content) if download else None):
        raise SourceError(f"the IRS's table at {url} is absent or has no rows")
    return table


def parse_lump_sum_table(content: bytes) -> dict[Key, tuple[int, ...]]:
    try:
        rows = html.document_fromstring(content.decode(errors="replace").encode("ascii", "xmlcharrefreplace")).iter(
            "tr"
        )
    except etree.LxmlError:
        return {}
    table: dict[Key, tuple[int, ...]] = {}
    for row in rows:
        match = _ROW.fullmatch(" ".join(" ".join(row.itertext()).split()))
        if match and (month := month_number(match[2])):
            key = Key(
                LUMP_SUM.name, date(2000 + int(match[3]), month, 1), int(match[1]) if match[1].isdecimal() else None
            )
            table[key] = tuple(map(basis_points, match[4].split()))
    return table
