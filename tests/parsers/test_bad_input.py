"""Bad input is rejected by name with its cause, and the rest of the batch lands."""

import io
import zipfile
from pathlib import Path

import pytest
from reportlab.pdfgen.canvas import Canvas

from irs_rates import flows
from irs_rates.flows.steps import inputs
from irs_rates.parsers import limits
from irs_rates.parsers.document import RejectedDocumentError
from irs_rates.parsers.formats import pdf
from irs_rates.warehouse import Warehouse
from tests.support.documents import read, text_of
from tests.support.paths import FIXTURES
from tests.support.stand_in_site import NOT_FOUND_PAGE, unrelated_pdf
from tests.support.typesetting import as_pdf
from tests.support.wording import blocks_of, history

GOOD_PDF = (FIXTURES / "2026-31.pdf").read_bytes()


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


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
    assert len(list(Path("irs-rates-data/archive").iterdir())) == 1


def test_an_unrelated_notice_is_skipped_and_makes_no_version(cli):
    Path("other.pdf").write_bytes(unrelated_pdf("2026-40"))
    result = cli("ingest", "other.pdf")
    assert (result.status, result.out.splitlines()[0]) == (0, "Skipped other.pdf: it holds no rate notice.")
    assert not Path("irs-rates-data/versions").exists()


def test_a_zip_of_any_forms_is_read_with_the_zips_inside_it():
    inner = zipped({"a.txt": text_of("2026-26").encode("utf-16")})
    Path("all.bin").write_bytes(zipped({"../x/n.pdf": GOOD_PDF, "inner.dat": inner, "__MACOSX/._n.pdf": b"\0\5"}))
    found = {reading.notice_id: reading.source.file_name for reading in flows.parse("all.bin")}
    assert found == {"2026-31": "all.bin/../x/n.pdf", "2026-26": "all.bin/inner.dat/a.txt"}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"zeros": bytes(20_000)}), "expands too far"),
        (zipped({"a": zipped({"b": zipped({"c": b"x"})})}), "nested too deep"),
        (b"x" * 6000, "too large"),
    ],
    ids=["expansion", "depth", "size"],
)
def test_input_past_a_limit_is_refused(monkeypatch, content, cause):
    monkeypatch.setattr(inputs, "MAX_ZIP_BYTES", 10_000)
    monkeypatch.setattr(limits, "MAX_DOCUMENT_BYTES", 5000)
    Path("big").write_bytes(content)
    with pytest.raises(RejectedDocumentError, match=f"big.*{cause}"):
        flows.parse("big")


def test_a_pdf_with_too_many_pages_is_refused(monkeypatch):
    monkeypatch.setattr(pdf, "MAX_PAGES", 2)
    with pytest.raises(RejectedDocumentError, match="too many pages"):
        read(GOOD_PDF)
