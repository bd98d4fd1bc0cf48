"""Describes the public interface as facts, one a line, such as `Warehouse.funding() takes lookback by keyword`.

A release's facts are kept in tests/project/releases/. Every later release must still have them all. To record them:

    python -m tests.support.interface > tests/project/releases/<version>.txt
"""

import csv
import dataclasses
import importlib
import inspect
import json
import shlex
import tempfile
from pathlib import Path

import click
from click.testing import CliRunner

from irs_rates import flows
from irs_rates.cli.main import cli
from irs_rates.schemas.tables import TABLES
from irs_rates.warehouse import Warehouse

from .paths import FIXTURES, ROOT

PAYMENTS = ROOT / "examples" / "payments.csv"

PUBLIC_NAMES = {
    "irs_rates.warehouse": """Warehouse RatesAnswer CurveAnswer TreasuryAnswer Projection PresentValue Annuity
        IrsRatesError NotHeldError UsageError CashFlowError""",
    "irs_rates.flows": """ingest bootstrap update backfill rebuild rollback parse doctor write_data_docs RunSummary
        Diagnosis""",
    "irs_rates.flows.prefect_flows": "update_flow backfill_flow ingest_flow schedule",
}
# The commands whose JSON and CSV are described. Between them they fill the parts that may be empty.
REPORTING_COMMANDS = (
    "funding --valuation-date 2026-01-01 --lookback 4",
    "funding --valuation-date 2026-01-01 --full-curve",
    "lump-sum --date 2026-06-15 --stability calendar-year --lookback 2-4",
    "treasury --date 2026-06-15 --stability calendar-year --lookback 2-4",
    "premium --plan-year-start 2026-01-01",
    "present-value payments.csv --valuation-date 2026-01-01",
    "project --months 1",
    "show adjusted --month 2026-05",
    "explain adjusted --month 2026-05 --plan-year 2026",
    "explain minimum_present_value_rates --month 2023-09",
    "status --as-of 2040-01-01",
    "versions",
    "diff 1 2",
    "verify",
    "parse 2026-31.pdf",
)
# Dictionaries whose keys are data, not interface.
_KEYED_BY_DATA = (".curve", ".findings", ".hashes", ".rows")


def signature_facts():
    for module, names in PUBLIC_NAMES.items():
        for name in names.split():
            public = getattr(importlib.import_module(module), name)
            yield f"{module} has {name}"
            if not isinstance(public, type):
                yield from _parameter_facts(name, getattr(public, "fn", public))
                yield from [f"{name} is the Prefect flow {public.name}"] if hasattr(public, "fn") else ()
            elif issubclass(public, Exception):
                yield from (f"{name} is caught as {base.__name__}" for base in public.__mro__[1:-2])
                yield f"{name} has exit_status {public.exit_status}"
            else:
                yield from _parameter_facts(name, public)
                for member in _public_members(public):
                    yield f"{name} has {member}"
                    if inspect.isroutine(method := getattr(public, member, None)):
                        yield from _parameter_facts(f"{name}.{member}", method)


def _public_members(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return sorted(name for name in {*dir(kind), *fields} - {*dir(tuple)} if not name.startswith("_"))


def _parameter_facts(name, function):
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    for position, parameter in enumerate(parameters, 1):
        if parameter.kind is parameter.VAR_KEYWORD:
            yield f"{name}() takes any keyword"
            continue
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{name}() takes {parameter.name} at position {position}"
        if parameter.kind is not parameter.POSITIONAL_ONLY:
            yield f"{name}() takes {parameter.name} by keyword"
        if parameter.default is parameter.empty:
            yield f"{name}() requires {parameter.name}"
        else:
            yield f"{name}() defaults {parameter.name} to {parameter.default!r}"


def command_facts():
    for name, command in cli.commands.items():
        yield f"irs-rates has {name}"
        arguments = [each for each in command.params if isinstance(each, click.Argument)]
        for position, argument in enumerate(arguments, 1):
            yield f"irs-rates {name} takes argument {position}{' and more' * (argument.nargs < 0)}"
            yield from [f"irs-rates {name} requires argument {position}"] * argument.required
        for option in (each for each in command.params if each not in arguments):
            yield from [f"irs-rates {name} requires {option.opts[0]}"] * option.required
            for flag in (*option.opts, *option.secondary_opts):
                yield f"irs-rates {name} takes {flag} {'alone' if option.is_flag else 'with a value'}"
                yield from [f"irs-rates {name} takes {flag} many times"] * option.multiple


def result_facts(location):
    """`location` holds the bundled history as version 1, and is given a version 2."""
    flows.ingest(FIXTURES / "2026-31.pdf", location, bundled_errata=False)
    warehouse = Warehouse(location, 1)
    results = {
        "funding()": warehouse.funding("2026-01-01", 4),
        "funding_curve()": warehouse.funding_curve("2026-01-01"),
        "lump_sum()": warehouse.lump_sum("2026-06-15", "calendar-year", [2, 3]),
        "treasury()": warehouse.treasury("2026-06-15", "calendar-year", [2, 3]),
        "premium()": warehouse.premium("2026-01-01"),
        "present_value()": warehouse.present_value(PAYMENTS, valuation_date="2026-01-01"),
        "project()": warehouse.project(1),
        "explain()": warehouse.explain("adjusted", "2026-05") + warehouse.explain("minimum", "2023-09"),
        "status()": warehouse.at(2).status("2040-01-01"),
        "versions()": warehouse.at(2).versions(),
        "diff()": warehouse.diff(1, 2),
        "verify()": warehouse.verify(),
        "parse()": flows.parse(FIXTURES / "2026-31.pdf") + flows.parse(_mislabelled_notice(location)),
    }
    for name, result in results.items():
        yield from _shape_facts(name, result)
    for table in TABLES:
        yield from (f"table {table} has {field.name}: {field.type}" for field in warehouse.arrow(table).schema)
    for line in REPORTING_COMMANDS:
        words = [str(PAYMENTS) if word == PAYMENTS.name else word for word in shlex.split(line)]
        words = ["parse", str(FIXTURES / words[1])] if words[0] == "parse" else [*words, "--warehouse", str(location)]
        words += ["--version", "1"] * (words[0] in ("funding", "lump-sum", "project", "show", "explain"))
        yield from _shape_facts(f"`{line}` JSON", json.loads(_output(*words, "--format", "json")))
        header = next(csv.reader(_output(*words, "--format", "csv").splitlines()))
        yield from (f"`{line}` CSV has {column}" for column in header)


def _mislabelled_notice(location):
    """A notice of which the parser has something to remark."""
    path = Path(location).with_name("mislabelled.txt")
    text = (FIXTURES / "2025-47.txt").read_text(encoding="utf-8")
    path.write_text("July 2025".join(text.rsplit("August 2025", 1)), encoding="utf-8")
    return path


def _output(*words):
    result = CliRunner().invoke(cli, words, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def _shape_facts(path, value):
    """What a program can reach from a result, and the type of each plain value that it finds there."""
    yield f"{path} exists"
    if dataclasses.is_dataclass(value) or hasattr(value, "_fields"):
        yield from (f"{path}[{index}] is .{name}" for index, name in enumerate(getattr(value, "_fields", ())))
        for name in _public_members(type(value)):
            member = getattr(value, name)
            yield from (_parameter_facts if inspect.isroutine(member) else _shape_facts)(f"{path}.{name}", member)
    elif isinstance(value, dict):
        yield f"{path} is dict"
        for key, each in value.items():
            yield from _shape_facts(f"{path}{'[key]' if path.endswith(_KEYED_BY_DATA) else f'.{key}'}", each)
    elif value is not None:
        yield f"{path} is {type(value).__name__}"
        for each in value if isinstance(value, list | tuple) else ():
            yield from _shape_facts(f"{path}[]", each)


def all_facts(location):
    return {*signature_facts(), *command_facts(), *result_facts(location)}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        flows.bootstrap(warehouse := Path(folder, "warehouse"))
        facts = all_facts(warehouse)
    implied = {f"{fact.partition(' is ')[0]} exists" for fact in facts if " is " in fact}
    print(*sorted(facts - implied), sep="\n")
