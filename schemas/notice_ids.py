"""Notices and Bulletins are both numbered 'year-serial'. We write them unpadded: 2012-64, 2026-2."""

import re

from .errors import UsageError

IRS_SITE = "https://www.irs.gov"


def notice_id(year: int | str, serial: int | str) -> str:
    return f"{int(year)}-{int(serial)}"


def year_and_serial(number: str) -> tuple[int, int]:
    year, serial = number.split("-")
    return int(year), int(serial)


def parse_notice_id(typed: str) -> str:
    """'Notice 2026-02' as '2026-2'."""
    match = re.fullmatch(r"(?:notice\s*)?(\d{4})[-\u2013](\d{1,3})", typed.strip(), re.IGNORECASE)
    if not match:
        raise UsageError(f"{typed!r} is not a notice number such as 2012-64")
    return notice_id(*match.groups())


def notice_pdf_path(notice: str) -> str:
    year, serial = year_and_serial(notice)
    return f"/pub/irs-drop/n-{year % 100:02}-{serial:02}.pdf"


def bulletin_html_path(bulletin: str) -> str:
    year, serial = year_and_serial(bulletin)
    return f"/irb/{year}-{serial:02}_IRB"


def bulletin_pdf_path(bulletin: str) -> str:
    year, serial = year_and_serial(bulletin)
    return f"/pub/irs-irbs/irb{year % 100:02}-{serial:02}.pdf"
