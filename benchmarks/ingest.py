"""Whole ingests of the real corpus against their yardsticks, and at ten times the size: python -m benchmarks.ingest"""

import sys
import tempfile
from pathlib import Path
from statistics import median

import pypdfium2

from tests.support.paths import CORPUS

from .measure import IRS_RATES, cost_of, seconds_of, verdict

TEXT_FOLDERS = (CORPUS / "early" / "notices", CORPUS / "notices", CORPUS / "converted")
BARE_PDFPLUMBER = """
import pathlib, sys, pdfplumber
for path in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    with pdfplumber.open(path) as pdf:
        for page in pdf.pages:
            page.extract_text(), page.extract_tables()
"""


def ingest(*paths):
    with tempfile.TemporaryDirectory() as warehouse:
        return cost_of(IRS_RATES, "ingest", *paths, "--warehouse", warehouse)


def text_corpus():
    pairs = [(cost_of(sys.executable, "-c", "import great_expectations"), ingest(*TEXT_FOLDERS)) for _ in range(3)]
    yardstick, cost = map(median, zip(*pairs, strict=True))  # One run of each varies by more than the margin.
    documents = sum(len(list(folder.iterdir())) for folder in TEXT_FOLDERS)
    print(f"{documents} text documents: {cost}; importing Great Expectations: {yardstick}")
    return [
        verdict("ratio", cost.seconds / yardstick.seconds, at_most=2.5),
        verdict("MB", cost.megabytes, at_most=1024),
    ]


def pdf_corpus(scratch):
    pdfs = sorted((CORPUS / "typeset").iterdir())
    cost = ingest(CORPUS / "typeset")
    bare = seconds_of(sys.executable, "-c", BARE_PDFPLUMBER, CORPUS / "typeset")
    floor = sum(seconds_of("pdftotext", pdf, "-") for pdf in pdfs)
    print(f"{len(pdfs)} PDFs: {cost}; bare pdfplumber: {bare:.1f} s; pdftotext: {floor:.1f} s")
    met = [verdict("times faster", bare / cost.seconds, at_least=10), verdict("MB", cost.megabytes, at_most=1024)]
    (copies := scratch / "copies").mkdir()
    for copy in range(10):
        for pdf in pdfs:  # A comment gives each copy a hash of its own, so that none is skipped as already held.
            (copies / f"{copy}-{pdf.name}").write_bytes(pdf.read_bytes() + f"%{copy}\n".encode())
    return met + growth("Ten times the documents", cost, ingest(copies))


def long_bulletin(scratch):
    bulletin = CORPUS / "bulletins" / "irb26-23.pdf"
    longer, source = pypdfium2.PdfDocument.new(), pypdfium2.PdfDocument(bulletin)
    for _ in range(10):
        longer.import_pages(source)
    longer.save(scratch / "long.pdf")
    cost = ingest(bulletin)
    print(f"One Bulletin, {len(source)} pages: {cost}")
    return growth("Ten times the pages", cost, ingest(scratch / "long.pdf"))


def growth(label, small, large):
    print(f"{label}: {large}")
    return [verdict("ratio", large.seconds / small.seconds, at_most=10), verdict("MB", large.megabytes, at_most=1536)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(not all([*text_corpus(), *pdf_corpus(Path(folder)), *long_bulletin(Path(folder))]))
