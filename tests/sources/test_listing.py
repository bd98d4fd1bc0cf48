"""The listing's notices are found whatever markup surrounds them."""

import json
from datetime import date

import pytest

from irs_rates.schemas.errors import SourceError
from irs_rates.sources.listing import read_listing_page
from irs_rates.sources.site import Site
from tests.support.stand_in_site import LISTING

FILES = [("31", "2026-05-14", "May 14, 2026"), ("30", "2026-05-02", "May 2, 2026")]
PATH = "/pub/irs-drop/n-26-{n}.pdf"
# Each is what surrounds the rows, and one row.
DATED = {
    "table with other classes": (
        "<table>{}",
        f'<tr><td>{{long}}<td><a href="{PATH}">Download</a><td>Notice 2026-{{n}}',
    ),
    "list": ("<ul>{}</ul>", f'<li><a href="https://www.irs.gov{PATH}">Notice 2026-{{n}}</a> ({{long}})</li>'),
    "cards": (
        "<main>{}</main>",
        f'<article><h3><a href="{PATH}">Guidance</a></h3><time datetime="{{iso}}T09:00">New</time>'
        f'<a href="{PATH}"><img alt="PDF"></a></article>',
    ),
    "definition list": ("<dl>{}</dl>", f'<dt><a href="//irs.gov{PATH}">n-26-{{n}}.pdf</a></dt><dd>{{iso}}</dd>'),
    "web server's index": ("<pre>{}</pre>", f'<a href="..{PATH}">n-26-{{n}}.pdf</a>   {{iso}} 10:00  190K\n'),
    "old capitals": ("<P>{}", f"<A HREF={PATH}>N-2026-{{n}}</A> {{long}}<BR>"),
}
UNDATED = {
    "bare links": ("{}", f"<a href=' {PATH}#page=1 '>here</a>"),
    "base address": ('<base href="/pub/irs-drop/">{}', '<a href="n-26-{n}.pdf">PDF</a>'),
    "script's data": ("<div id=app></div><script>files = [{}]</script>", json.dumps(PATH).replace("/", "\\/") + ","),
    "JSON": ('{{"files": [{}null]}}', '"n-26-{n}.pdf",'),
    "feed": (
        '<?xml version="1.0" encoding="UTF-8"?><rss>{}</rss>',
        f"<item><link>https://www.irs.gov{PATH}</link></item>",
    ),
    "buttons": ("{}", f'<button data-file="{PATH}">Open</button>'),
    "data beside one link": (f'<a href="{PATH.format(n=31)}">Featured</a><script>{{}}</script>', f'"{PATH}";'),
}


@pytest.fixture
def read(site):
    def read(page, number=0):
        site.always[LISTING] = (200, {}, page.encode())
        return read_listing_page(Site(site.url), number)

    return read


@pytest.mark.parametrize("markup", DATED | UNDATED)
def test_each_notice_is_found_once_with_its_own_date(markup, read, site):
    frame, row = (DATED | UNDATED)[markup]
    page = read(frame.format("".join(row.format(n=n, iso=iso, long=long) for n, iso, long in FILES)))
    assert [(file.notice_id, file.url, file.posted and file.posted.date()) for file in page.files] == [
        (f"2026-{n}", site.url + PATH.format(n=n), date.fromisoformat(iso) if markup in DATED else None)
        for n, iso, _ in FILES
    ]


@pytest.mark.parametrize(
    ("href", "words"),
    [
        ("/pub/irs-drop/n-26-31.pdf?v=2", "n-26-31.pdf"),
        ("/get?file=n-26-31.pdf", "Open"),
        ("/media/1234/download", "Notice 2026\u201331"),
        ("/files/notice-2026-31.pdf", "Open"),
        ("/files/a81f.pdf", "Notice 2026-31"),
    ],
)
def test_a_notice_is_known_by_its_address_or_by_its_links_words(href, words, read, site):
    [file] = read(f'<p><a href="{href}">{words}</a></p>').files
    assert (file.is_notice, file.notice_id, file.url) == (True, "2026-31", site.url + href)


def test_notices_are_told_from_other_files_whatever_their_names(site):
    names = {"n-26-02.pdf": "2026-2", "N-26-3.PDF": "2026-3", "n-26-04 .pdf": "2026-4", "n_26_05_.pdf": "2026-5"}
    for name in (*names, "rr-26-13.pdf", "n-26-06.xlsx"):
        site.post(name, b"%PDF-", "2026-07-14")
    page = read_listing_page(Site(site.url), 0)
    assert {file.name: file.notice_id for file in page.files if file.is_notice} == names and not page.has_next


@pytest.mark.parametrize(
    "pager",
    [
        '<a href="?p=2">Next \u203a</a><a href="?p=90">Last</a>',
        '<link rel="next" href="?p=2">',
        '<a href="?p=2">Load more</a>',
        '<a href="?p=2" aria-label="Go to next page"><svg></svg></a>',
        '<a href="?p=1">1</a><a href="?p=2">2</a><a href="?p=3">3</a>',
        '<a href="/help/next-steps">Next steps</a><a href="?p=2">\u00bb</a>',
    ],
)
def test_the_next_page_is_found_however_the_pager_labels_it(pager, read, site):
    assert read(f'<a href="{PATH.format(n=31)}">PDF</a>{pager}').next_pages[0] == f"{site.url}{LISTING}?p=2"


@pytest.mark.parametrize(
    "reply",
    [None, (404, {}, b""), (204, {}, b""), (200, {}, b"<html><p>Maintenance</p></html>"), (200, {}, b"\0\xff")],
    ids=str,
)
def test_a_listing_with_no_files_is_an_error(site, reply):
    site.always[LISTING] = reply
    with pytest.raises(SourceError, match="listing"):
        read_listing_page(Site(site.url), 0)
