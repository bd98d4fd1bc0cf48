"""A finding in words."""

from ...schemas.arrow import Record
from ...schemas.notice_ids import cited
from ...schemas.readings import Key


def describe_finding(finding: Record) -> str:
    notice = cited(finding["notice_id"]) if finding["notice_id"] else None
    if finding.get("file_name"):
        notice = f"{notice} ({finding['file_name']})"
    subject = ", ".join(filter(None, (notice, finding["table"] and str(Key.of(finding["table"], finding)))))
    text = f"{finding['message']} [{finding['check']}]"
    return f"{subject}: {text}" if subject else text


def corridor_entry_lines(entries: str, rebuild: str) -> list[str]:
    """What to do when the law seems to have changed. `rebuild` is the command to name."""
    return [
        "Until the new act is added, `funding` and `project` refuse those plan years, unless --law names a law.",
        f"Next: check this draft against the act, add it to your errata file, and run {rebuild}:",
        *(f"    {line}" for line in entries.splitlines()),
    ]
