"""Bad input is rejected by name with its cause, and the rest of the batch lands."""

import io
from pathlib import Path

import pytest
from reportlab.pdfgen.canvas import Canvas

from irs_rates.parsers.document import RejectedDocumentError
from irs_rates.parsers.formats import pdf
from irs_rates.warehouse import Warehouse
from tests.support.containers import zipped
from tests.support.documents import read, text_of
from tests.support.paths import FIXTURES
from tests.support.stand_in_site import NOT_FOUND_PAGE, unrelated_pdf
from tests.support.typesetting import as_pdf
from tests.support.wording import blocks_of, history

GOOD_PDF = (FIXTURES / "2026-31.pdf").read_bytes()


def pdf_without_text():
    canvas = Canvas(buffer := io.BytesIO())
    canvas.rect(50, 50, 400, 600, fill=1)
    canvas.save()
    return buffer.getvalue()


def test_each_bad_file_is_named_with_its_cause_and_the_rest_land(cli):
    bad = {
        "empty.pdf": (b"", "empty"),
        "cut.pdf": (GOOD_PDF[:4000], "truncated"),
        "locked.pdf": (as_pdf(blocks_of(history()["2026-26"]), encrypt="secret"), "encrypted"),
        "scan.pdf": (pdf_without_text(), "image-only"),
        "404.pdf": (NOT_FOUND_PAGE, "not a PDF but an HTML page"),
        "404.html": (NOT_FOUND_PAGE, "HTML error page"),
        "photo.jpg": (bytes(range(256)) * 9, "not a PDF, HTML, text or zip"),
        "headless.txt": (text_of("2026-26").partition("\n")[2].encode(), "no heading"),
        "cut.zip": (zipped({"a.pdf": GOOD_PDF})[:500], "truncated zip"),
        "zeros.txt": (bytes(4096), "only zero bytes"),
        "notices.7z": (b"7z\xbc\xaf\x27\x1c\x00\x04", "7-Zip archive; unpack it first"),
        "notice.rtf": (rb"{\rtf1\ansi Notice 2026-31}", "rich text"),
        "viewer.html": (b'<html><embed type="application/pdf" src="about:blank">', "only frames a document"),
        "notice.docx": (zipped({"[Content_Types].xml": ""}), "Word"),
    }
    Path("in").mkdir()
    for name, (content, _) in bad.items():
        Path("in", name).write_bytes(content)
    Path("in", "pdf-named.txt").write_bytes(b" " * 128 + GOOD_PDF)
    result = cli("ingest", "in", "absent.pdf")
    assert result.status == 1
    for name, (_, cause) in (bad | {"absent.pdf": (None, "no such file")}).items():
        assert any(f"{name}: " in line and cause in line for line in result.out.splitlines()), name
    assert Warehouse().pandas("notices").notice_id.tolist() == ["2026-31"]
    assert len(list(Path("irs-rates-data/archive").iterdir())) == 2  # with the rate notice that is cut short


def test_an_unrelated_notice_is_skipped_and_makes_no_version(cli):
    Path("other.pdf").write_bytes(unrelated_pdf("2026-40"))
    result = cli("ingest", "other.pdf")
    assert (result.status, result.out.splitlines()[0]) == (0, "Skipped other.pdf: it holds no rate notice.")
    assert not Path("irs-rates-data/versions").exists()


def test_a_pdf_with_too_many_pages_is_refused(monkeypatch):
    monkeypatch.setattr(pdf, "MAX_PAGES", 2)
    with pytest.raises(RejectedDocumentError, match="too many pages"):
        read(GOOD_PDF)
