"""Rewrites the generated parts of the manual: python -m tests.support.make_docs"""

import re

from irs_rates.schemas.rates import show_rate
from irs_rates.schemas.tables import TABLES
from irs_rates.validation.checks import ALL_CHECKS, MORTALITY_AGES, MORTALITY_YEAR, PREVIOUS_VERSION

from .paths import ROOT

GENERATED = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def tables():
    for table in TABLES.values():
        key = f" Key: {', '.join(f'`{name}`' for name in table.key_names)}." if table.key else ""
        yield from (
            f"### `{table.name}`",
            "",
            f"{table.description}.{key}",
            "",
            "| Column | Type | Meaning |",
            "|---|---|---|",
        )
        for column in table.columns:
            kind = ", ".join(filter(None, (column.type, column.unit, "nullable" * column.nullable)))
            choices = f". One of {', '.join(f'`{each}`' for each in column.choices)}" * bool(column.choices)
            yield f"| `{column.name}` | {kind} | {column.description}{choices} |"
        yield ""


def checks():
    yield from ("| Check | Rule | On failure |", "|---|---|---|")
    for check in ALL_CHECKS:
        yield f"| `{check.name}` | {check.rule} | {on_failure(check)} |"


def on_failure(check):
    passes, warns = check.passes_up_to, check.warns_up_to
    if check is PREVIOUS_VERSION:
        return "no version"
    if check in (MORTALITY_AGES, MORTALITY_YEAR):  # They count faults, and their rules say which only warns.
        return "error"
    steps = [f"passes within {show_rate(passes)}"] if passes else []
    if warns is None:
        return ", ".join([*steps, "warning beyond" if steps else "warning"])
    if warns > passes:
        steps.append(f"warning {'at' if warns == passes + 1 else 'up to'} {show_rate(warns)}")
    return ", ".join([*steps, "error beyond" if steps else "error"])


def regenerated(text):
    parts = {"tables": tables, "checks": checks}
    return GENERATED.sub(lambda match: match[1] + "\n".join(parts[match[2]]()) + "\n" + match[3], text)


if __name__ == "__main__":
    for page in (ROOT / "docs").glob("*.md"):
        page.write_text(regenerated(page.read_text(encoding="utf-8")), encoding="utf-8")
