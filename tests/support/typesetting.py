"""Sets a notice's blocks as text, HTML and PDF, in many styles."""

import io
import os
import shutil
import subprocess
import tempfile
import textwrap
from dataclasses import dataclass
from html import escape
from itertools import zip_longest
from pathlib import Path

from reportlab import platypus
from reportlab.lib.enums import TA_CENTER, TA_JUSTIFY, TA_LEFT, TA_RIGHT
from reportlab.lib.pagesizes import letter
from reportlab.lib.styles import ParagraphStyle

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")


def _padded(rows):
    return [list(row) for row in zip(*zip_longest(*rows, fillvalue=""), strict=True)]


def _columns(rows):
    return "\n\n".join("\n".join(filter(None, column)) for column in zip(*_padded(rows), strict=True))


TABLES_AS_TEXT = {
    "pipes": lambda rows: "\n".join(" | ".join(row) for row in rows),
    "markdown": lambda rows: "\n".join(
        f"| {' | '.join(row)} |" for row in [[f"**{c}**" for c in rows[0] if c], ["---"] * len(rows[0]), *rows[1:]]
    ),
    "tabs": lambda rows: "\n".join(
        "\t".join(f"<u>{c}</u>" if at == 0 else c for c in row) for at, row in enumerate(rows)
    ),
    "spaces": lambda rows: "\n".join("".join(f"{cell:<12}  " for cell in row) for row in rows),
    "columns": _columns,
    "cells": lambda rows: "\n".join(cell for row in rows for cell in row if cell),
}


def as_text(blocks, tables="pipes", width=10_000):
    parts = (
        TABLES_AS_TEXT[tables](block.content) if block.kind == "table" else textwrap.fill(block.content, width)
        for block in blocks
    )
    return "\n\n".join(parts) + "\n"


def as_html(blocks, style=""):
    def element(block):
        if block.kind != "table":
            tag = {"title": "h2", "heading": "h3"}.get(block.kind, "p")
            return f"<{tag}>{escape(block.content)}</{tag}>"
        head, *body = (
            "<tr>" + "".join(f"<td><p>{escape(cell)}</p></td>" for cell in row) + "</tr>" for row in block.content
        )
        return f"<table><thead>{head}</thead>\n{chr(10).join(body)}</table>"

    head = f'<head><meta charset="utf-8"><title>Rates</title><style>td p {{ margin: 0 }} {style}</style></head>'
    return f'<!doctype html>\n<html lang="en">{head}<body>\n' + "\n".join(map(element, blocks)) + "\n</body></html>\n"


@dataclass(frozen=True)
class Style:
    font: str = "Helvetica"
    size: float = 12
    margin: float = 72
    justified: bool = False
    ruled: bool = False
    cell_width: float | None = None  # narrow enough, it puts 'September' above '2026'
    align: int = TA_CENTER
    valign: str = "TOP"
    repeat_header: bool = False
    footnotes_first: bool = False  # drawn before the page's body


STYLES = {
    "word": Style(),
    "wrapped": Style("Times-Roman", 12, 60, justified=True, ruled=True, cell_width=66, valign="MIDDLE"),
    "wrapped-low": Style("Helvetica", 10, 100, cell_width=58, align=TA_RIGHT, valign="BOTTOM", repeat_header=True),
    "typewriter": Style("Courier", 10, 50, justified=True, cell_width=66, align=TA_LEFT, footnotes_first=True),
    "large": Style("Times-Roman", 14, 110, ruled=True, repeat_header=True),
}


def as_pdf(blocks, style=STYLES["word"], **document):
    """By reportlab. The footnotes stand at the foot of every page, to cut as many sentences and tables as can be."""
    body = ParagraphStyle("body", fontName=style.font, fontSize=style.size, leading=style.size * 1.2, spaceAfter=8)
    body.alignment, body.firstLineIndent = TA_JUSTIFY if style.justified else TA_LEFT, 20
    heading = ParagraphStyle("heading", body, alignment=TA_CENTER, firstLineIndent=0)
    notes = [line for block in blocks if block.kind == "footnote" for line in textwrap.wrap(block.content, 105)][:6]
    width = letter[0] - 2 * style.margin

    def table(rows):
        rows = _padded(rows)
        each = min(style.cell_width or width, width / len(rows[0]))
        size = min(style.size, (each - 2) / (5.6 if len(rows[0]) < 10 or style.font == "Courier" else 4.4))
        cell = ParagraphStyle(
            "cell", fontName=style.font, fontSize=size, leading=size * 1.2, alignment=style.align, splitLongWords=0
        )
        commands = [
            ("VALIGN", (0, 0), (-1, -1), style.valign),
            *((side, (0, 0), (-1, -1), 1) for side in ("LEFTPADDING", "RIGHTPADDING")),
        ]
        commands += [("GRID", (0, 0), (-1, -1), 0.5, "black")] * style.ruled
        cells = [[platypus.Paragraph(escape(text), cell) for text in row] for row in rows]
        return platypus.Table(
            cells, [each] * len(rows[0]), style=commands, repeatRows=int(style.repeat_header), spaceAfter=10
        )

    def foot(canvas, page):
        canvas.setFont(style.font, 8)
        for at, line in enumerate(notes):
            canvas.drawString(style.margin, 50 + 9 * (len(notes) - at), line)
        canvas.drawCentredString(letter[0] / 2, 30, f"- {page.page} -" if style.ruled else str(page.page))

    story = [
        table(block.content)
        if block.kind == "table"
        else platypus.Paragraph(escape(block.content), body if block.kind == "paragraph" else heading)
        for block in blocks
        if block.kind != "footnote"
    ]
    frame = platypus.Frame(style.margin - 6, 115, width + 12, letter[1] - 115 - style.margin)
    template = platypus.PageTemplate(frames=[frame], **{"onPage" if style.footnotes_first else "onPageEnd": foot})
    buffer = io.BytesIO()
    platypus.BaseDocTemplate(buffer, pagesize=letter, pageTemplates=[template], invariant=1, **document).build(story)
    return buffer.getvalue()


CHROMIUM_STYLES = {
    "plain": "body { font: 12pt sans-serif } table { width: 100%; text-align: center }",
    "wrapped": "@page { margin: 1.2in } body { font: 11pt serif; text-align: justify } "
    "td { border: 1px solid; width: 1em; text-align: right; padding: 3px 6px } table { border-collapse: collapse }",
    "three-columns": "body { font: 9.5pt serif; columns: 3; text-align: justify } "
    "h3 { font-size: 10pt; text-align: left } "
    "table { column-span: all; width: 100%; text-align: center; margin: 2em 0 }",
}


def chromium(*arguments):
    """Headless, and unable to look up any host."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
        flags += [
            "--disable-component-update",
            "--disable-sync",
            "--host-resolver-rules=MAP * ~NOTFOUND",
            f"--user-data-dir={profile}",
        ]
        flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
        return subprocess.run(
            [CHROMIUM, *flags, *arguments], capture_output=True, check=True, timeout=120
        ).stdout.decode()


def as_chromium_pdf(blocks, style):
    """With the browser's own header and footer on every page."""
    with tempfile.TemporaryDirectory() as folder:
        page, pdf = Path(folder, "notice.html"), Path(folder, "notice.pdf")
        page.write_text(as_html(blocks, CHROMIUM_STYLES[style]), encoding="utf-8")
        chromium(f"--print-to-pdf={pdf}", page.as_uri())
        return pdf.read_bytes()


def pdftotext(pdf, *flags):
    return subprocess.run(["pdftotext", *flags, "-", "-"], input=pdf, capture_output=True, check=True).stdout
