"""The Prefect flows. Each runs a plain pipeline with its steps as tasks; all state stays in the warehouse."""

import inspect
import logging
import os
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ParamSpec, TypeVar
from zoneinfo import ZoneInfo

from .orchestration import connection, prefect_setup  # isort: skip  # must come first: they turn telemetry off

from prefect import Flow, Task, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import ArtifactCreate
from prefect.client.schemas.objects import State
from prefect.context import FlowRunContext
from prefect.schedules import Cron
from prefect.states import Completed, Failed

from ..schemas.errors import UsageError
from ..sources.listed_files import file_name_of
from ..sources.listing import ListingPage
from ..sources.network import name_of
from ..sources.site import Download, Site, UnreachableError
from ..warehouse.storage.snapshot import Snapshot
from ..warehouse.storage.store import StorageError
from .commands.backfill import months_to_backfill, run_backfill
from .commands.ingest import run_ingest
from .commands.update import rules_for_fetching, run_update
from .orchestration.environment import with_variables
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
Parameters = ParamSpec("Parameters")


def _run_as_task(
    name: str, run_name: str, step: Callable[[], Result], retry_on: type[Exception] | None = None
) -> Result:
    """The step is a closure, so Prefect neither walks, caches nor stores the documents and tables that it handles."""

    def is_transient(failed_task: Task[..., Any], _run: Any, state: State[Any]) -> bool:
        # Prefect reads the delay after it asks this, so the site's Retry-After can still lengthen it.
        failed_task.retry_delay_seconds = max(_RETRY_DELAY_SECONDS, getattr(state.data, "retry_after", 0))
        return retry_on is not None and isinstance(state.data, retry_on)

    @task(
        name=name,
        task_run_name=run_name.replace("{", "{{").replace("}", "}}"),
        retries=1 if retry_on else 0,
        retry_condition_fn=is_transient,
        cache_policy=NO_CACHE,
        persist_result=False,
    )
    def run() -> Callable[[], Result]:
        result = step()
        return lambda: result

    prefect_setup.hide_expected_tracebacks()
    return run()()


class TaskPipeline(Pipeline):
    def list_page(self, site: Site, number: int, url: str | None = None) -> ListingPage:
        step = partial(super().list_page, site, number, url)
        return _run_as_task("list", f"list page {number}", step, UnreachableError)

    def fetch(self, site: Site, url: str) -> Download | None:
        if site.requests_made >= site.request_limit:  # Reaching the limit is no failure, so no task should show one.
            return super().fetch(site, url)
        return _run_as_task("fetch", f"fetch {file_name_of(url)}", partial(super().fetch, site, url), UnreachableError)

    def parse(self, inputs: Sequence[Input]) -> list[Parsed]:
        what = inputs[0].source.file_name if len(inputs) == 1 else f"{len(inputs)} documents"
        return _run_as_task("parse", f"parse {what}", partial(super().parse, inputs), StorageError)

    def validate(self, parent: Snapshot | None, accept_changes: bool) -> Draft | None:
        return _run_as_task("validate", "validate", partial(super().validate, parent, accept_changes))

    def publish(self, draft: Draft, note: str) -> int | None:
        return _run_as_task("publish", "publish", partial(super().publish, draft, note))


class _DiscreetFlow(Flow[Parameters, Result]):
    def serialize_parameters(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """What the server records of a run's parameters. The run itself gets the addresses whole."""
        hidden = {name: name_of(address) for name, address in _addresses_with_secrets(parameters).items()}
        return super().serialize_parameters(parameters | hidden)


def _addresses_with_secrets(parameters: dict[str, Any]) -> dict[str, str]:
    addresses = {name: str(parameters.get(name) or "") for name in connection.ADDRESSES}
    return {name: address for name, address in addresses.items() if name_of(address) != address}


def _flow(name: str) -> Callable[[Callable[Parameters, Result]], Flow[Parameters, Result]]:
    return lambda function: _DiscreetFlow(function, name=name, persist_result=False)


def _series(h15: str | None) -> str | None:
    return h15 or os.environ.get(connection.ADDRESSES["h15"])


@_flow("irs-rates-update")
def update_flow(
    warehouse: str | None = None,
    base_url: str | None = None,
    errata: str | None = None,
    user_agent: str | None = None,
    requests_per_second: float | None = None,
    h15: str | None = None,
) -> State[Any]:
    """Find, fetch, check and publish new IRS rate notices."""
    site = Site(base_url, user_agent, requests_per_second)
    pipeline = TaskPipeline(warehouse, rules_for_fetching(errata, _series(h15), user_agent), both_engines=True)
    return _conclude("update", run_update(pipeline, site))


@_flow("irs-rates-backfill")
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
    h15: str | None = None,
) -> State[Any]:
    """Fetch, check and publish the IRS rate notices of a range of applicable months."""
    months, site = months_to_backfill(first, last), Site(base_url, user_agent, requests_per_second)
    pipeline = TaskPipeline(warehouse, rules_for_fetching(errata, _series(h15), user_agent), both_engines)
    return _conclude("backfill", run_backfill(pipeline, site, months, refresh, compare))


@_flow("irs-rates-ingest")
def ingest_flow(
    paths: list[str],
    warehouse: str | None = None,
    errata: str | None = None,
    bundled_errata: bool = True,
    both_engines: bool = False,
    h15: str | None = None,
) -> State[Any]:
    """Check and publish IRS rate notices from files."""
    pipeline = TaskPipeline(warehouse, Rules.load(errata, bundled_errata, _series(h15)), both_engines)
    return _conclude("ingest", run_ingest(pipeline, paths))


def _conclude(name: str, summary: RunSummary) -> State[Any]:
    """A run that needs a person ends Failed, so that an automation can alert."""
    observer.get().finished(summary)
    logger, lines = get_run_logger(), summary.lines()
    for line in lines:
        is_error = line.startswith(("Withheld", "Not used", "To decide", "Law", "Rejected", "Stopped"))
        logger.log(logging.ERROR if is_error else logging.WARNING if line.startswith("Warning") else logging.INFO, line)
    _leave_artifact(name, lines)
    return (Failed if summary.exit_status else Completed)(message=summary.source_error or summary.headline)


def _leave_artifact(name: str, lines: list[str]) -> None:
    """Uses the run's own client. `create_markdown_artifact` makes another, which would wait out a dead server."""
    run = FlowRunContext.get()
    assert run and run.flow_run and isinstance(run.client, SyncPrefectClient)
    # Indented, as a code block: text from documents and file names must not become markup.
    block = "\n".join(f"    {part}" for line in lines for part in line.splitlines())
    run.client.create_artifact(
        ArtifactCreate(
            key=f"irs-rates-{name}",
            type="markdown",
            description="What the run did",
            data=f"# irs-rates {name}\n\n{block}\n",
            flow_run_id=run.flow_run.id,
        )
    )


def schedule(
    name: str = "monthly", cron: str = DEFAULT_CRON, timezone: str = DEFAULT_TIMEZONE, **parameters: Any
) -> None:
    """Serve `update_flow` as a deployment until interrupted. `parameters` are that flow's."""
    from .orchestration import serving  # It uses more of Prefect than a single run should depend on.

    name = serving.checked_name(name)
    if unknown := parameters.keys() - inspect.signature(update_flow.fn).parameters.keys():
        raise UsageError(f"`update` has no parameter {', '.join(sorted(unknown))}")
    try:
        timetable = Cron(cron, timezone=str(ZoneInfo(timezone)))
    except (ValueError, KeyError, OSError) as error:
        raise UsageError(f"cannot schedule {cron!r} in {timezone!r}: {error}") from error
    # The server keeps a deployment's parameters. Its runs are our children, so they can inherit a secret instead.
    secret = _addresses_with_secrets(parameters)
    variables = {connection.ADDRESSES[each]: address for each, address in secret.items()}
    with connection.prefect_api(parameters, with_scheduler=True), with_variables(variables):
        serving.serve(update_flow, name, timetable, {each: parameters[each] for each in parameters.keys() - secret})
