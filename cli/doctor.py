"""The command that tells a user what works on their machine."""

import sys
from typing import Any

import click

from . import options
from .output import say


@click.command()
@options.warehouse
@options.site
@options.h15
def doctor(**parameters: Any) -> None:
    """Try the site, the Prefect server and the warehouse's permissions.

    Prints a line for each, and what to do about a failure. Publishes nothing. Passwords and keys are left out, so
    the output can go in a bug report.

    \b
    Example:
      irs-rates doctor
    """
    from .. import flows
    from .progress_bar import progress_bar

    with progress_bar():
        diagnosis = flows.doctor(**parameters)
    say(*diagnosis.lines())
    sys.exit(diagnosis.exit_status)
