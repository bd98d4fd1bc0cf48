"""Runs a command as a Prefect flow, so that a server records it, and still gives a summary if that server fails."""

from typing import Any

from ..flows.commands.update import look_first
from ..flows.orchestration.configured import has_server
from ..flows.steps.draft import Rules
from ..flows.steps.summary import RunSummary
from ..schemas.errors import IrsRatesError
from ..sources.site import Site
from ..warehouse.storage.location import open_store
from ..warehouse.storage.snapshot import newest_snapshot
from .output import warn
from .progress_bar import progress_bar


def check_options(parameters: dict[str, Any]) -> None:
    """A mistyped option should not cost the wait for a server."""
    Rules.load(parameters["errata"])
    if "base_url" in parameters:
        Site(parameters["base_url"], parameters["user_agent"], parameters["requests_per_second"]).close()
    newest_snapshot(open_store(parameters["warehouse"]))


def run_update(parameters: dict[str, Any], verbose: bool) -> RunSummary:
    """The user's server records every run. An embedded one takes seconds to start, so it waits until there is work."""
    if has_server():
        return run_flow("update_flow", parameters, verbose)
    with progress_bar():
        found = look_first(**parameters)
    if isinstance(found, RunSummary):
        return found
    with found:
        return run_flow("update_flow", parameters, verbose)


def run_flow(name: str, parameters: dict[str, Any], verbose: bool) -> RunSummary:
    check_options(parameters)
    with progress_bar() as bar:
        bar.step("Starting Prefect")
        from ..flows import prefect_flows
        from ..flows.orchestration import connection, prefect_setup

        prefect_setup.quieten_console(verbose)
        try:
            with connection.prefect_api(parameters), connection.impatient_client():
                state = getattr(prefect_flows, name)(**parameters, return_state=True)
        except connection.PrefectServerError as error:
            warn(f"Error: {error}")
            return _summary_without_server(bar.summary, parameters["warehouse"])
    if bar.summary is None:
        state.result()  # raises what stopped the flow
        raise IrsRatesError(f"the run ended {state.name}: {state.message}")
    return bar.summary


def _summary_without_server(summary: RunSummary | None, warehouse: str | None) -> RunSummary:
    if summary is None:
        store = open_store(warehouse)
        newest = newest_snapshot(store)
        stop = "the Prefect server could not be used, so the run did not take place"
        return RunSummary(store.location, newest.manifest.number if newest else None, source_error=stop)
    stop = "the Prefect server failed during the run, so its record of the run is incomplete"
    summary.source_error = f"{summary.source_error}; and {stop}" if summary.source_error else stop
    return summary
