"""Notices and Bulletins are both numbered 'year-serial'. We write them unpadded, as the IRS cites them.

A notice before 2000 has a two-digit year (96-2, but 2012-64). A Bulletin always has four digits (1996-2).
A revenue ruling stands among the notices as RR-2007-67.
"""

import re

from .errors import UsageError

IRS_SITE = "https://www.irs.gov"
_RULING = "RR-"
# A two-digit year from this one up is of the 1900s.
_FIRST_SHORT_YEAR = 50
# Every Bulletin has a PDF. We know of a web page only from this one on.
_FIRST_BULLETIN_ON_THE_WEB = (2004, 1)


def _full_year(year: int | str) -> int:
    number = int(year)
    return number if number >= 100 else number + (1900 if number >= _FIRST_SHORT_YEAR else 2000)


def notice_id(year: int | str, serial: int | str) -> str:
    """The year may have two digits or four."""
    full = _full_year(year)
    return f"{full % 100 if 1900 + _FIRST_SHORT_YEAR <= full < 2000 else full}-{int(serial)}"


def ruling_id(year: int | str, serial: int | str) -> str:
    return _RULING + notice_id(year, serial)


def cited(notice: str) -> str:
    """'Notice 2012-64', or 'Rev. Rul. 2007-67'."""
    return f"Rev. Rul. {notice.removeprefix(_RULING)}" if notice.startswith(_RULING) else f"Notice {notice}"


def bulletin_id(year: int | str, issue: int | str) -> str:
    return f"{_full_year(year)}-{int(issue)}"


def year_and_serial(number: str) -> tuple[int, int]:
    """The year in full, so that numbers sort in order: (1996, 2) for 96-2."""
    year, serial = number.removeprefix(_RULING).split("-")
    return _full_year(year), int(serial)


def parse_notice_id(typed: str) -> str:
    """'Notice 2026-02' as '2026-2', and '1996-2' as '96-2'."""
    match = re.fullmatch(
        r"(?:notice\s*|(rr[- ]?|rev\.? ?rul\.? ?))?(\d{4}|[5-9]\d)[-\u2013](\d{1,3})", typed.strip(), re.IGNORECASE
    )
    if not match:
        raise UsageError(f"{typed!r} is not a notice number such as 2012-64 or 96-2")
    return (ruling_id if match[1] else notice_id)(match[2], match[3])


def notice_pdf_path(notice: str) -> str:
    year, serial = year_and_serial(notice)
    return f"/pub/irs-drop/{'rr' if notice.startswith(_RULING) else 'n'}-{year % 100:02}-{serial:02}.pdf"


def bulletin_html_path(bulletin: str) -> str:
    year, serial = year_and_serial(bulletin)
    return f"/irb/{year}-{serial:02}_IRB"


def bulletin_address(bulletin: str) -> str:
    """Where a person can read the Bulletin: its web page if it has one, or else its PDF."""
    has_page = year_and_serial(bulletin) >= _FIRST_BULLETIN_ON_THE_WEB
    return IRS_SITE + (bulletin_html_path if has_page else bulletin_pdf_path)(bulletin)


def bulletin_pdf_path(bulletin: str) -> str:
    year, serial = year_and_serial(bulletin)
    return f"/pub/irs-irbs/irb{year % 100:02}-{serial:02}.pdf"
