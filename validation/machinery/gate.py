"""Great Expectations decides what passes. Exact arithmetic only supplies the columns that it judges."""

# Its documented names are not marked as exported.
# pyright: reportPrivateImportUsage=false

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from ...schemas.errors import IrsRatesError
from ...schemas.tables import FIGURE_TABLES, Table
from ..checks import Check
from .claims import Measurement, Outcome

os.environ.setdefault("GX_ANALYTICS_ENABLED", "false")  # read at import by the releases that send telemetry

import great_expectations as gx
import great_expectations.expectations as gxe
from great_expectations.data_context.types.base import ProgressBarsConfig
from great_expectations.expectations.metadata_types import FailureSeverity


class Gate:
    """Runs one suite over each stage's whole table of measurements."""

    def __init__(self, data_docs: Path | None = None) -> None:
        self._context: Any = gx.get_context(mode="ephemeral")  # pyright: ignore[reportUnknownMemberType]
        self._context.variables.progress_bars = ProgressBarsConfig(globally=False)
        self._source = self._context.data_sources.add_pandas("irs-rates")
        self._data_docs = data_docs
        self._runs: dict[str, int] = {}

    def judge(self, suite: str, measurements: Sequence[Measurement]) -> list[Outcome]:
        if not measurements:
            return []
        checks = list(dict.fromkeys(each.check for each in measurements))
        # A column of deviations for each check; Great Expectations passes over the nulls.
        frame = pd.DataFrame.from_records(
            [{"figure": _label(row, each), each.check.name: each.deviation} for row, each in enumerate(measurements)]
        )
        outcomes: list[Outcome] = ["passed"] * len(measurements)
        for result in self._run(suite, frame, [rule for check in checks for rule in _expectations(check)]):
            is_error = result.expectation_config.severity == FailureSeverity.CRITICAL
            for unexpected in result.result.get("unexpected_index_list", ()):
                row = int(unexpected["figure"].partition(".")[0])
                if outcomes[row] != "error":
                    outcomes[row] = "error" if is_error else "warning"
        return outcomes

    def require_sound_tables(self, tables: Mapping[str, pa.Table]) -> None:
        """The last gate. Nothing in a document should be able to fail it, so a failure stops the whole version."""
        for name, table in FIGURE_TABLES.items():
            if tables[name].num_rows:
                frame: Any = tables[name].to_pandas(date_as_object=False)  # pyright: ignore[reportUnknownMemberType]
                frame = frame.fillna({"plan_year": 0})  # a null plan year is a key like any other
                if failed := [each for each in self._run(name, frame, _table_expectations(table)) if not each.success]:
                    raise IrsRatesError(f"nothing was published: {name} fails {failed[0].expectation_config.type}")

    def write_data_docs(self) -> None:
        assert self._data_docs, "the gate was made without a folder for Data Docs"
        backend = {"class_name": "TupleFilesystemStoreBackend", "base_directory": str(self._data_docs.resolve())}
        index = {"class_name": "DefaultSiteIndexBuilder"}
        site = {"class_name": "SiteBuilder", "store_backend": backend, "site_index_builder": index}
        self._context.add_data_docs_site("irs-rates", site | {"show_how_to_buttons": False})
        self._context.build_data_docs(site_names=["irs-rates"])

    def _run(self, name: str, frame: pd.DataFrame, expectations: list[Any]) -> list[Any]:
        self._runs[name] = self._runs.get(name, 0) + 1
        name = name if self._runs[name] == 1 else f"{name}_pass_{self._runs[name]}"
        data = self._source.add_dataframe_asset(name).add_batch_definition_whole_dataframe(name)
        suite = gx.ExpectationSuite(name=name, expectations=expectations)
        result_format: dict[str, Any] = {"result_format": "BASIC"}
        if "figure" in frame:
            result_format = {"result_format": "COMPLETE", "unexpected_index_column_names": ["figure"]}
        if self._data_docs:  # Only a stored definition leaves results for the site to show.
            definition = gx.ValidationDefinition(name=name, data=data, suite=self._context.suites.add(suite))
            stored = self._context.validation_definitions.add(definition)
            run = stored.run(batch_parameters={"dataframe": frame}, result_format=result_format)
        else:
            run = data.get_batch({"dataframe": frame}).validate(suite, result_format=result_format)
        # An expectation that raises comes back unsuccessful with no rows, which must not read as 'all passed'.
        if len(run.results) != len(expectations) or any(not each.success and not each.result for each in run.results):
            raise IrsRatesError(f"nothing was published: Great Expectations could not run the suite {name}")
        return run.results


def _label(number: int, measurement: Measurement) -> str:
    notice = f"Notice {measurement.reading.notice_id}: " if measurement.reading else ""
    return f"{number}. {notice}{measurement.key}"


def _expectations(check: Check) -> list[Any]:
    limits = {FailureSeverity.WARNING: check.passes_up_to, FailureSeverity.CRITICAL: check.warns_up_to}
    if check.passes_up_to == check.warns_up_to:
        del limits[FailureSeverity.WARNING]
    return [
        gxe.ExpectColumnValuesToBeBetween(column=check.name, max_value=limit, severity=severity, notes=check.rule)
        for severity, limit in limits.items()
        if limit is not None
    ]


def _table_expectations(table: Table) -> list[Any]:
    keys = table.key_names
    return [
        gxe.ExpectTableColumnsToMatchOrderedList(column_list=[column.name for column in table.columns]),
        gxe.ExpectCompoundColumnsToBeUnique(column_list=keys)
        if len(keys) > 1
        else gxe.ExpectColumnValuesToBeUnique(column=keys[0]),
    ]
