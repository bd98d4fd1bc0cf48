"""An explanation as text for an auditor, or as rows."""

import textwrap
from collections.abc import Iterator

from ..schemas.arrow import Record
from ..schemas.months import month_name
from ..schemas.mortality import with_written_probabilities
from ..schemas.notice_ids import cited
from ..schemas.tables import FIGURE_TABLES, MORTALITY
from ..warehouse.presentation.explain import Explanation, Printing

_WIDTH = 110
_ORIGINS = {
    "download": "downloaded from that address; in the archive",
    "file": "ingested from a file, not from that address; in the archive",
    "bundled": "bundled: read from a third party's copy, which is not in the archive",
}


def explanation_lines(found: Explanation) -> Iterator[str]:
    yield f"{found.title[0].upper()}{found.title[1:]}, version {found.version}"
    yield f"  {_published(found)}"
    for printing in found.printings:
        yield from ("", *_printing_lines(printing))
    for erratum in found.errata:
        yield from ("", "Erratum", *_wrapped(erratum["message"]))
    shown: set[tuple[str, str]] = set()
    for check in found.checks:
        if (check["check"], check["working"]) not in shown:
            shown.add((check["check"], check["working"]))
            notice = f", on {cited(check['notice_id'])}" if check["notice_id"] else ""
            yield from ("", f"Check {check['check']}: {check['outcome']}{notice}", *_wrapped(check["working"]))
    for finding in found.findings:
        yield from ("", f"Finding {finding['check']}: {finding['severity']}", *_wrapped(finding["message"]))


def explanation_records(found: Explanation) -> list[Record]:
    parts = [("published", _published(found))]
    parts += (("printed", " ".join(map(str.strip, _printing_lines(each)))) for each in found.printings)
    parts += ((f"check {each['check']}: {each['outcome']}", each["working"]) for each in found.checks)
    parts += (
        (f"finding {each['check']}: {each['severity']}", each["message"]) for each in (*found.errata, *found.findings)
    )
    return [{"figure": found.title, "part": part, "detail": detail} for part, detail in parts]


def _published(found: Explanation) -> str:
    if (row := found.row) is None:
        return "WITHHELD: not in this version"
    names = [name for name in FIGURE_TABLES[found.table].value_names if name in row]
    if found.table == MORTALITY.name:
        values = ", ".join(f"{name} {with_written_probabilities(row)[name]}" for name in names) or "every age"
    else:
        values = ", ".join(f"{name} {row[name]:.2f}" for name in names) or "200 points"
    confirmed = "confirmed" if row["confirmed"] else "not confirmed"
    return f"{values}; status {row['status']}; {cited(row['notice_id'])}; {confirmed} by recomputation"


def _printing_lines(printing: Printing) -> Iterator[str]:
    yield f"Printed in {cited(printing.notice_id)}"
    yield f"  URL       {printing.url}"
    if printing.bulletin_url not in (None, printing.url):
        yield f"  Bulletin  {printing.bulletin_url}"
    yield f"  Document  {printing.file_name} ({_ORIGINS[printing.origin]})"
    yield f"  SHA-256   {printing.sha256}"
    axis = next((name for name in ("maturity", "age") if printing.figures[0][name] is not None), None)
    if len(printing.figures) > 1 and axis:
        yield f"  {len(printing.figures)} points from {_place(printing.figures[0])}; give --{axis} for one of them"
        return
    for figure in printing.figures:
        label = f", in a row labelled {month_name(figure['printed_month'])}" if figure["printed_month"] else ""
        yield f'  {figure["column"]}: "{figure["text"]}" at {_place(figure)}{label}'


def _place(figure: Record) -> str:
    return f"page {figure['page']}, line {figure['line']}" if figure["page"] else f"line {figure['line']}"


def _wrapped(text: str) -> list[str]:
    return [
        part
        for line in text.splitlines()
        for part in textwrap.wrap(line, _WIDTH, initial_indent="  ", subsequent_indent="      ")
    ]
