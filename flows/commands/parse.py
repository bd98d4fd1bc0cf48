"""`parse`: read a document's figures, with no warehouse."""

import os
from contextlib import closing
from dataclasses import replace

from ...parsers.document import RejectedDocumentError
from ...parsers.isolation.pool import ReaderPool
from ...schemas.readings import Reading, Remark
from ...schemas.reference import bundled_reference
from ...validation.checks import RECONCILING
from ...validation.errata import bundled_errata
from ...validation.validate import run_checks, with_found_rows
from ...warehouse.storage.manifest import sha256
from ..history import bundled_readings, set_against_catalogue
from ..steps.inputs import find_inputs


def parse(path: str | os.PathLike[str], *, both_engines: bool = False) -> list[Reading]:
    """The rate notices in a file, as printed. Touches no warehouse, and raises if a document cannot be read.

    Loose rates are reconciled against the bundled history. The rows found join the others, and the remarks say which
    rows were not found and which rates were left over.
    """
    readings: list[Reading] = []
    with closing(ReaderPool()) as pool:
        for each in find_inputs(path):
            try:
                content = each.load()
                found = pool.read(content, replace(each.source, sha256=sha256(content)), both_engines)
            except RejectedDocumentError as rejection:
                raise RejectedDocumentError(f"{each.name}: {rejection}") from None
            readings += map(set_against_catalogue, found)
    return _reconciled(readings) if any(each.needs_reconciling for each in readings) else readings


def _reconciled(readings: list[Reading]) -> list[Reading]:
    from ...validation.machinery.gate import Gate  # Great Expectations takes seconds to import.

    ours = {each.notice_id for each in readings}
    history = [each for each in bundled_readings() if each.notice_id not in ours]
    _, audit = run_checks([*history, *readings], bundled_errata(), bundled_reference(), Gate())
    checked = {(each.notice_id, each.source): each for each in audit.known.readings}

    def reconciled(reading: Reading) -> Reading:
        remarks = (
            Remark(
                check,
                severity,
                f"The {subject.key}: {message}" if subject.key else message,
                subject.key and subject.key.table,
            )
            for check, severity, subject, message in dict.fromkeys(audit.found.findings)
            if check in RECONCILING
            and (subject.notice_id, subject.sha256) == (reading.notice_id, reading.source.sha256)
        )
        whole = with_found_rows(audit, checked[reading.notice_id, reading.source])
        return replace(whole, remarks=(*reading.remarks, *remarks))

    return [reconciled(each) if each.needs_reconciling else each for each in readings]
