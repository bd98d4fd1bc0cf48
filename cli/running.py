"""The commands that write to a warehouse."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from . import options
from .output import say

if TYPE_CHECKING:
    from ..flows import RunSummary


def _run(work: Callable[[], "RunSummary"]) -> None:
    from .progress_bar import progress_bar

    with progress_bar():
        summary = work()
    say(*summary.lines())
    sys.exit(summary.exit_status)


def _check_before_prefect_starts(parameters: dict[str, Any]) -> None:
    """A mistyped option should not cost the wait for a server."""
    from ..flows.steps.draft import Rules
    from ..sources.site import Site
    from ..warehouse.storage.location import open_store
    from ..warehouse.storage.snapshot import newest_snapshot

    Rules.load(parameters["errata"])
    if "base_url" in parameters:
        Site(parameters["base_url"], parameters["user_agent"], parameters["requests_per_second"]).close()
    newest_snapshot(open_store(parameters["warehouse"]))


def _run_flow(name: str, verbose: bool, parameters: dict[str, Any]) -> None:
    _check_before_prefect_starts(parameters)
    from .progress_bar import progress_bar

    with progress_bar() as bar:
        bar.step("Starting Prefect")
        from ..flows import prefect_flows
        from ..flows.orchestration import prefect_setup

        prefect_setup.quieten_console(verbose)
        with prefect_setup.prefect_api():
            state = getattr(prefect_flows, name)(**parameters, return_state=True)
    if bar.summary is None:
        state.result()  # raises what stopped the flow
        sys.exit(1)
    say(*bar.summary.lines())
    sys.exit(bar.summary.exit_status)


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@options.warehouse
@options.all_errata
@options.both_engines
@click.option("--prefect", is_flag=True, help="Run the same steps as a Prefect flow.")
@options.verbose
def ingest(paths: tuple[str, ...], prefect: bool, verbose: bool, **parameters: Any) -> None:
    """Parse, check and publish files, folders and zips.

    Takes PDF, HTML and text: single notices or whole Bulletins. Adds to what the warehouse holds.

    \b
    Example:
      irs-rates ingest fixtures
    """
    from .. import flows

    if prefect:
        _run_flow("ingest_flow", verbose, {"paths": list(paths), **parameters})
    _run(lambda: flows.ingest(paths, **parameters))


@click.command()
@options.warehouse
@options.all_errata
def bootstrap(**parameters: Any) -> None:
    """Publish the history bundled with the package, offline.

    \b
    Example:
      irs-rates bootstrap
    """
    from .. import flows

    _run(lambda: flows.bootstrap(**parameters))


@click.command()
@options.warehouse
@options.site
@options.errata
@options.verbose
def update(verbose: bool, **parameters: Any) -> None:
    """Find, fetch and publish what is new on irs.gov.

    An empty warehouse starts from the bundled history. Nothing new is exit status 0; refused or unreachable is 3.

    \b
    Example:
      irs-rates update --user-agent "acme-pensions (ops@example.com)"
    """
    _run_flow("update_flow", verbose, parameters)


@click.command()
@click.option("--from", "first", metavar="MONTH", help="The first applicable month. [default: 2007-09]")
@click.option("--to", "last", metavar="MONTH", help="The last applicable month. [default: this month]")
@options.warehouse
@options.site
@options.errata
@options.both_engines
@click.option("--refresh", is_flag=True, help="Download again what an earlier run downloaded.")
@click.option("--compare", is_flag=True, help="End by comparing the warehouse with the IRS's 417(e) web table.")
@options.verbose
def backfill(verbose: bool, **parameters: Any) -> None:
    """Fetch and publish past notices from irs.gov.

    If it is interrupted, run it again: nothing is downloaded twice.

    \b
    Example:
      irs-rates backfill --from 2024-01 --to 2024-12
    """
    from ..flows.commands.backfill import months_to_backfill

    months_to_backfill(parameters["first"], parameters["last"])
    _run_flow("backfill_flow", verbose, parameters)


@click.command()
@click.option("--name", default="monthly", show_default=True, help="The deployment's name.")
@click.option("--cron", help="[default: '0 18 5-31 * *', each evening from the 5th]")
@click.option("--timezone", help="[default: America/New_York]")
@options.warehouse
@options.site
@options.errata
def schedule(**parameters: Any) -> None:
    """Serve `update` as a Prefect deployment, until stopped.

    Uses your Prefect server if one is configured, and otherwise runs one on this machine.

    \b
    Example:
      irs-rates schedule --warehouse /var/lib/irs-rates
    """
    _check_before_prefect_starts(parameters)
    from ..flows import prefect_flows
    from ..warehouse.storage.location import open_store

    # Each run is a process of its own, which may start in another folder.
    location, errata = (
        open_store(parameters["warehouse"]).location,
        parameters["errata"] or os.environ.get("IRS_RATES_ERRATA"),
    )
    parameters["warehouse"] = location if "://" in location else str(Path(location).expanduser().absolute())
    parameters["errata"] = errata and str(Path(errata).absolute())
    prefect_flows.schedule(**{name: value for name, value in parameters.items() if value is not None})


@click.command()
@options.warehouse
@options.all_errata
@options.both_engines
@click.option("--accept-changes", is_flag=True, help="Publish even if figures change with no finding to say why.")
def rebuild(**parameters: Any) -> None:
    """Parse the archive again and check everything, offline.

    Run it after an upgrade, or to apply an errata file.

    \b
    Example:
      irs-rates rebuild
    """
    from .. import flows

    _run(lambda: flows.rebuild(**parameters))


@click.command()
@click.argument("version", type=int)
@options.warehouse
def rollback(version: int, warehouse: str | None) -> None:
    """Publish an old version as a new one.

    Documents that came after it are set aside, so that the next `update` does not bring them back.

    \b
    Example:
      irs-rates rollback 1
    """
    from .. import flows

    _run(lambda: flows.rollback(version, warehouse))
