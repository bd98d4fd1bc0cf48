"""The commands that write to a warehouse."""

import os
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import click

from . import options
from .output import say

if TYPE_CHECKING:
    from ..flows import RunSummary


def _conclude(summary: "RunSummary") -> NoReturn:
    say(*summary.lines())
    sys.exit(summary.exit_status)


def _run(work: Callable[[], "RunSummary"]) -> NoReturn:
    from .progress_bar import progress_bar

    with progress_bar():
        summary = work()
    _conclude(summary)


def _run_flow(name: str, verbose: bool, parameters: dict[str, Any]) -> NoReturn:
    from .recorded_run import run_flow

    _conclude(run_flow(name, parameters, verbose))


def _absolute(file_or_url: str | None) -> str | None:
    return file_or_url if not file_or_url or "://" in file_or_url else str(Path(file_or_url).expanduser().absolute())


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@options.warehouse
@options.all_errata
@options.h15
@options.both_engines
@click.option("--prefect", is_flag=True, help="Run the same steps as a Prefect flow.")
@options.verbose
def ingest(paths: tuple[str, ...], prefect: bool, verbose: bool, **parameters: Any) -> None:
    """Parse, check and publish files, folders, zips and tars.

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
@options.h15
@options.verbose
def update(verbose: bool, **parameters: Any) -> None:
    """Find, fetch and publish what is new on irs.gov.

    An empty warehouse starts from the bundled history. Nothing new is exit status 0; refused or unreachable is 3.

    \b
    Example:
      irs-rates update --user-agent "acme-pensions (ops@example.com)"
    """
    from .recorded_run import run_update

    _conclude(run_update(parameters, verbose))


@click.command()
@click.option("--from", "first", metavar="MONTH", help="The first applicable month. [default: 2007-09]")
@click.option("--to", "last", metavar="MONTH", help="The last applicable month. [default: this month]")
@options.warehouse
@options.site
@options.errata
@options.h15
@options.both_engines
@click.option("--refresh", is_flag=True, help="Download again what an earlier run downloaded.")
@click.option("--compare", is_flag=True, help="End by comparing the warehouse with the IRS's 417(e) web table.")
@options.verbose
def backfill(verbose: bool, **parameters: Any) -> None:
    """Fetch and publish past notices from irs.gov.

    The notices go back to 1995-12. If it is interrupted, run it again: no notice is downloaded twice.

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
@options.h15
def schedule(**parameters: Any) -> None:
    """Serve `update` as a Prefect deployment, until stopped.

    Uses your Prefect server if one is configured, and otherwise runs one on this machine. If a work pool
    has a deployment of that name, it is left alone, and NAME-served is served beside it.

    \b
    Example:
      irs-rates schedule --warehouse /var/lib/irs-rates
    """
    from ..warehouse.storage.location import open_store
    from .recorded_run import check_options

    check_options(parameters)
    from ..flows import prefect_flows
    from ..flows.orchestration.prefect_setup import quieten_console

    # Each run is a process of its own, which may start in another folder.
    parameters["warehouse"] = _absolute(open_store(parameters["warehouse"]).location)
    parameters["errata"] = _absolute(parameters["errata"] or os.environ.get("IRS_RATES_ERRATA"))
    parameters["h15"] = _absolute(parameters["h15"])
    quieten_console(verbose=True)
    with redirect_stdout(None):  # Prefect prints only tracebacks there, when its server fails.
        prefect_flows.schedule(**{name: value for name, value in parameters.items() if value is not None})


@click.command()
@options.warehouse
@options.all_errata
@options.h15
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
