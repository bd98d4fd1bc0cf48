"""Writes fixtures/ from the bundled figures: python -m tests.support.make_fixtures"""

from .paths import FIXTURES
from .typesetting import STYLES, as_html, as_pdf, as_text
from .wording import blocks_of, history

# A PDF and a text for each era, in as many styles as there are.
PDF_STYLES = {
    "96-2": "wrapped",
    "2008-105": "word",
    "2012-64": "large",
    "2013-11": "word",
    "2013-58": "wrapped",
    "2014-62": "typewriter",
    "2022-40": "wrapped-low",
    "2026-31": "wrapped",
}
TEXT_TABLES = {
    "2003-58": "spaces",
    "2006-19": "pipes",
    "2007-81": "pipes",
    "2011-93": "tabs",
    "2012-55": "columns",
    "2013-85": "tabs",
    "2015-5": "markdown",
    "2021-27": "spaces",
    "2025-47": "markdown",
}
WEB_PAGES = ("2026-26",)


def fixture_files():
    blocks = {notice: blocks_of(history()[notice]) for notice in (*PDF_STYLES, *TEXT_TABLES, *WEB_PAGES)}
    return (
        {f"{notice}.pdf": as_pdf(blocks[notice], STYLES[style]) for notice, style in PDF_STYLES.items()}
        | {f"{notice}.txt": as_text(blocks[notice], tables, 100).encode() for notice, tables in TEXT_TABLES.items()}
        | {f"{notice}.html": as_html(blocks[notice]).encode() for notice in WEB_PAGES}
    )


if __name__ == "__main__":
    for name, content in fixture_files().items():
        (FIXTURES / name).write_bytes(content)
