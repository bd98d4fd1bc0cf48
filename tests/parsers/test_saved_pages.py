"""A browser's single-file save (.mhtml), as each browser encodes it, with frames and PDFs inside."""

import base64
import quopri
import re
from pathlib import Path

import pytest

from irs_rates.parsers.document import RejectedDocumentError
from irs_rates.warehouse import Warehouse
from tests.support.documents import assert_reads_as, read, text_of
from tests.support.stand_in_site import NOT_FOUND_PAGE, unrelated_pdf
from tests.support.typesetting import as_html, as_pdf
from tests.support.wording import blocks_of, history

NOTICE = history()["2026-26"]
PAGE = as_html(blocks_of(NOTICE)).replace("2026-26", "2026\u201326")
PDF = as_pdf(blocks_of(NOTICE))
ENCODERS = {"quoted-printable": quopri.encodestring, "base64": base64.encodebytes, "binary": bytes}


def part(content, kind="text/html", encoding="base64", **headers):
    content = content.encode() if isinstance(content, str) else content
    headers = {"Type": kind, "Transfer-Encoding": encoding} | headers
    head = "".join(f"Content-{name}: {value}\r\n" for name, value in headers.items())
    return f"{head}\r\n".encode() + ENCODERS.get(encoding.strip().lower(), bytes)(content)


def saved(*parts):
    head = b'From: <Saved by Blink>\r\nMIME-Version: 1.0\r\nContent-Type: multipart/related;\r\n\tboundary="-b"\r\n'
    return head + b"".join(b"\r\n---b\r\n" + each for each in parts) + b"\r\n---b--\r\n"


@pytest.mark.parametrize("encoding", [*ENCODERS, "BASE64 "])
@pytest.mark.parametrize("charset", ["utf-8", "windows-1252", "macintosh", "utf-16", "gb18030"])
def test_a_page_is_read_in_any_encoding(encoding, charset):
    page = part(PAGE.encode(charset), f'text/html; charset="{charset}"', encoding)
    assert assert_reads_as(saved(page, part(bytes(range(256)), "image/png")), NOTICE).format == "html"


@pytest.mark.parametrize(
    ("declared", "actual"), [("iso-8859-1", "cp1252"), ("utf-16", "cp1252"), ("cp1252", "utf-8"), ("base64", "cp1252")]
)
def test_a_wrongly_declared_charset_does_no_harm(declared, actual):
    assert_reads_as(saved(part(PAGE.encode(actual), f"text/html; charset={declared}")), NOTICE)


def test_a_charset_that_only_the_page_declares_is_used():
    page = f"<meta charset=macintosh>{PAGE}".encode("macintosh")
    assert_reads_as(page, NOTICE)
    assert_reads_as(saved(part(page)), NOTICE)


@pytest.mark.parametrize("charset", ["utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_saved_again_is_read(charset):
    assert_reads_as(saved(part(PAGE, encoding="quoted-printable")).decode().encode(charset), NOTICE)


@pytest.mark.parametrize("line_end", [b"\n", b"\r", b"  \r\n"])
def test_other_line_ends_split_no_figure(line_end):
    content = saved(part(PAGE, encoding="quoted-printable")).replace(b"\r\n", b"\n").replace(b".", b".=\n")
    assert_reads_as(content.replace(b"1.=\n0\nContent", b"1.0\nContent").replace(b"\n", line_end), NOTICE)


def test_what_a_web_component_shows_is_read_and_what_is_hidden_or_struck_out_is_not():
    body = re.sub(r">(\d\.\d\d)<", r"><s>9.99</s><template>9.98</template>\1<", PAGE.partition("<body>")[2])
    assert_reads_as(saved(part(f'<div><template shadowmode="open">{body}</template></div>')), NOTICE)


def test_a_text_that_the_browser_showed_keeps_its_lines_around_markup():
    text = text_of(NOTICE).replace("2026-26", "<a href='#'>2026-26</a>").replace("Code", "<mark>Code</mark>")
    assert_reads_as(saved(part(f"<pre>{text}</pre>")), NOTICE)


def test_a_page_with_no_pictures_may_be_saved_as_one_part():
    assert_reads_as(b"From: <Saved by Internet Explorer>\r\nMIME-Version: 1.0\r\n" + part(PAGE), NOTICE)


@pytest.mark.parametrize(
    ("link", "header"),
    [("cid:f@blink", {"ID": "<f@blink>"}), ("t.html#top", {"Location": "https://example.com/n/t.html"})],
)
def test_a_frame_is_read_where_its_page_shows_it(link, header):
    table = re.search("<table.*?</table>", PAGE, re.DOTALL)[0]
    later = as_html(blocks_of(history()["2026-31"])).partition("<body>")[2]
    page = PAGE.replace(table, f'<iframe src="{link}"></iframe>').replace("</body>", later)
    frame = f'{table}<iframe src="{link}"></iframe>'
    content = saved(part(page, Location="https://example.com/n/"), part("<!-- blank -->"), part(frame, **header))
    first, second = read(content)
    assert second.notice_id == "2026-31"
    assert [(row.key, row.values) for row in first.rows] == [(row.key, row.values) for row in read(PAGE)[0].rows]


def test_a_notice_in_a_frame_that_a_script_opened_is_read():
    assert_reads_as(saved(part("<p>A tax service</p>"), part(""), part(PAGE)), NOTICE)


@pytest.mark.parametrize(
    "page", ['<embed src="n.pdf">', PAGE, PAGE[: PAGE.index("<table")]], ids=["shell", "whole", "start"]
)
@pytest.mark.parametrize(("kind", "encoding"), [("application/pdf", "base64"), ("application/octet-stream", "binary")])
def test_a_pdf_inside_is_read_once_whatever_the_page_repeats_of_it(page, kind, encoding):
    assert assert_reads_as(saved(part(page), part(PDF, kind, encoding)), NOTICE).format == "pdf"


def test_a_page_on_another_subject_is_skipped():
    assert read(saved(part("<p>Mileage rates</p>"), part(unrelated_pdf("2026-40"), "application/pdf"))) == []


WHOLE = saved(part(PAGE))
BAD = {
    "truncated saved web page": WHOLE[: len(WHOLE) // 2],
    "none of its parts can be found": WHOLE[: WHOLE.index(b"---b")],
    "does not say how it is divided": WHOLE.replace(b"boundary", b"b"),
    "part 1 is not valid base64": WHOLE[:500] + b"\x00" + WHOLE[501:],
    "unknown encoding 'rot13'": saved(part(PAGE, encoding="rot13")),
    "holds no page, text or PDF": saved(part(b"\x89PNG", "image/png")),
    "an HTML error page": saved(part(NOT_FOUND_PAGE)),
    "only frames a document that was not saved": saved(part('<embed src="about:blank" type="application/pdf">')),
    "n.pdf in the saved web page: truncated PDF": saved(part(PDF[:900], "application/pdf", Location="n.pdf")),
    "whose figures differ": saved(part(re.sub(r">\d\.\d\d<", ">9.99<", PAGE, count=1)), part(PDF, "application/pdf")),
}


@pytest.mark.parametrize("cause", BAD)
def test_a_bad_save_is_named_by_its_true_cause(cause):
    with pytest.raises(RejectedDocumentError, match=cause):
        read(BAD[cause])


def test_a_save_is_archived_as_it_came_and_read_again_from_there(cli):
    Path("page.txt").write_bytes(WHOLE)
    assert cli("ingest", "page.txt").status == cli("rebuild").status == 0
    assert Warehouse().pandas("notices").notice_id.tolist() == ["2026-26"]
    assert [path.read_bytes() for path in Path("irs-rates-data/archive").iterdir()] == [WHOLE]
