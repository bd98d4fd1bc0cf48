"""The `irs-rates` command."""

import atexit
import gc
import io
import sys

import click

from ..schemas.errors import IrsRatesError
from . import annuity, doctor, lookups, operating, present_value, reading, running
from .output import warn

_SECONDS_BETWEEN_THREAD_SWITCHES = 0.0002
_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000
_SECTIONS: dict[str, tuple[click.Command, ...]] = {
    "Get rates in": (
        running.bootstrap,
        running.update,
        running.backfill,
        running.ingest,
        running.schedule,
        reading.parse,
    ),
    "Read them": (
        lookups.funding,
        lookups.lump_sum,
        annuity.annuity,
        lookups.treasury,
        lookups.premium,
        present_value.present_value,
        lookups.project,
        reading.show,
        reading.explain,
        reading.export,
        reading.report,
    ),
    "Operate a warehouse": (
        doctor.doctor,
        operating.status,
        operating.versions,
        operating.diff,
        running.rollback,
        operating.verify,
        running.rebuild,
        operating.data_docs,
    ),
}


class _Commands(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))  # so that the sections line up
        for title, commands in _SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(f"{each.name:<{width}}", each.get_short_help_str(80)) for each in commands])


@click.group(
    cls=_Commands,
    commands=[command for commands in _SECTIONS.values() for command in commands],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Exit status: 0 done; 1 something was withheld, rejected or not found; 2 wrong usage; "
    "3 the source could not be reached or refused us.",
)
@click.version_option(package_name="irs-rates")
def cli() -> None:
    """The IRS's monthly pension interest rates, checked and versioned.

    \b
    Example:
      irs-rates bootstrap
      irs-rates funding --valuation-date 2026-01-01 --lookback 4
    """


def main() -> None:
    # Imports and figures make millions of long-lived objects; scanning them for garbage took a fifth of a run.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    # The threads that feed the reader processes would otherwise wait on a slow import at every read and write.
    sys.setswitchinterval(_SECONDS_BETWEEN_THREAD_SWITCHES)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        cli(prog_name="irs-rates")
    except IrsRatesError as error:
        warn(f"Error: {error}")
        sys.exit(error.exit_status)
    except OSError as error:
        warn(f"Error: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}")
        sys.exit(IrsRatesError.exit_status)
