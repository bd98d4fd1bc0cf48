"""The Prefect flows. Each runs a plain pipeline with its steps as tasks; all state stays in the warehouse."""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from .orchestration import prefect_setup  # isort: skip  # must come first: it turns telemetry off

from prefect import flow, get_run_logger, task
from prefect.artifacts import create_markdown_artifact
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.schedules import Cron
from prefect.states import Completed, Failed
from prefect.types.entrypoint import EntrypointType

from ..schemas.errors import UsageError
from ..sources.listing import ListingPage, file_name_of
from ..sources.site import Download, Site, UnreachableError
from ..warehouse.storage.snapshot import Snapshot
from ..warehouse.storage.store import StorageError
from .commands.backfill import months_to_backfill, run_backfill
from .commands.ingest import run_ingest
from .commands.update import run_update
from .steps.draft import Draft, Rules
from .steps.inputs import Input
from .steps.pipeline import Parsed, Pipeline
from .steps.progress import observer
from .steps.summary import RunSummary

# Notices come out from about the 7th, and sometimes well after the 20th.
DEFAULT_CRON = "0 18 5-31 * *"
DEFAULT_TIMEZONE = "America/New_York"
_RETRY_DELAY_SECONDS = 5
Result = TypeVar("Result")


def _run_as_task(
    name: str, run_name: str, step: Callable[[], Result], retry_on: type[Exception] | None = None
) -> Result:
    """The step is a closure, so Prefect neither walks, caches nor stores the documents and tables that it handles."""

    def is_transient(_task: Any, _run: Any, state: State[Any]) -> bool:
        return retry_on is not None and isinstance(state.data, retry_on)

    @task(
        name=name,
        task_run_name=run_name.replace("{", "{{").replace("}", "}}"),
        retries=1 if retry_on else 0,
        retry_delay_seconds=_RETRY_DELAY_SECONDS,
        retry_condition_fn=is_transient,
        cache_policy=NO_CACHE,
        persist_result=False,
    )
    def run() -> Callable[[], Result]:
        result = step()
        return lambda: result

    return run()()


class TaskPipeline(Pipeline):
    def list_page(self, site: Site, number: int) -> ListingPage:
        return _run_as_task("list", f"list page {number}", partial(super().list_page, site, number), UnreachableError)

    def fetch(self, site: Site, url: str) -> Download | None:
        return _run_as_task("fetch", f"fetch {file_name_of(url)}", partial(super().fetch, site, url), UnreachableError)

    def parse(self, inputs: Sequence[Input]) -> list[Parsed]:
        what = inputs[0].source.file_name if len(inputs) == 1 else f"{len(inputs)} documents"
        return _run_as_task("parse", f"parse {what}", partial(super().parse, inputs), StorageError)

    def validate(self, parent: Snapshot | None, accept_changes: bool) -> Draft | None:
        return _run_as_task("validate", "validate", partial(super().validate, parent, accept_changes))

    def publish(self, draft: Draft, note: str) -> int | None:
        return _run_as_task("publish", "publish", partial(super().publish, draft, note))


@flow(name="irs-rates-update", persist_result=False)
def update_flow(
    warehouse: str | None = None,
    base_url: str | None = None,
    errata: str | None = None,
    user_agent: str | None = None,
    requests_per_second: float | None = None,
) -> State[Any]:
    """Find, fetch, check and publish new IRS rate notices."""
    site = Site(base_url, user_agent, requests_per_second)
    return _conclude("update", run_update(TaskPipeline(warehouse, Rules.load(errata), both_engines=True), site))


@flow(name="irs-rates-backfill", persist_result=False)
def backfill_flow(
    first: str | None = None,
    last: str | None = None,
    warehouse: str | None = None,
    base_url: str | None = None,
    errata: str | None = None,
    user_agent: str | None = None,
    requests_per_second: float | None = None,
    both_engines: bool = False,
    refresh: bool = False,
    compare: bool = False,
) -> State[Any]:
    """Fetch, check and publish the IRS rate notices of a range of applicable months."""
    months, site = months_to_backfill(first, last), Site(base_url, user_agent, requests_per_second)
    pipeline = TaskPipeline(warehouse, Rules.load(errata), both_engines)
    return _conclude("backfill", run_backfill(pipeline, site, months, refresh, compare))


@flow(name="irs-rates-ingest", persist_result=False)
def ingest_flow(
    paths: list[str],
    warehouse: str | None = None,
    errata: str | None = None,
    bundled_errata: bool = True,
    both_engines: bool = False,
) -> State[Any]:
    """Check and publish IRS rate notices from files."""
    return _conclude(
        "ingest", run_ingest(TaskPipeline(warehouse, Rules.load(errata, bundled_errata), both_engines), paths)
    )


def _conclude(name: str, summary: RunSummary) -> State[Any]:
    """A run that needs a person ends Failed, so that an automation can alert."""
    observer.get().finished(summary)
    logger, lines = get_run_logger(), summary.lines()
    for line in lines:
        is_error = line.startswith(("Withheld", "Rejected", "Stopped"))
        logger.log(logging.ERROR if is_error else logging.WARNING if line.startswith("Warning") else logging.INFO, line)
    # Indented, as a code block: text from documents and file names must not become markup.
    markdown = "\n".join(f"    {part}" for line in lines for part in line.splitlines())
    create_markdown_artifact(f"# irs-rates {name}\n\n{markdown}\n", f"irs-rates-{name}", "What the run did")
    return (Failed if summary.exit_status else Completed)(message=summary.source_error or summary.headline)


def schedule(
    name: str = "monthly", cron: str = DEFAULT_CRON, timezone: str = DEFAULT_TIMEZONE, **parameters: Any
) -> None:
    """Serve `update_flow` as a deployment until interrupted. `parameters` are that flow's."""
    try:
        timetable = Cron(cron, timezone=str(ZoneInfo(timezone)))
    except (ValueError, KeyError) as error:
        raise UsageError(f"cannot schedule {cron!r} in {timezone!r}: {error}") from error
    with prefect_setup.prefect_api(with_scheduler=True):
        update_flow.serve(
            name, schedule=timetable, parameters=parameters, limit=1, entrypoint_type=EntrypointType.MODULE_PATH
        )
