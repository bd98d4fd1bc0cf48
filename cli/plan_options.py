"""The options by which a plan chooses its rates, for the look-ups and `present-value`."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import click

_Command = TypeVar("_Command", bound=Callable[..., None])
STABILITY_HELP = "calendar-month, plan-quarter, calendar-quarter, plan-year or calendar-year."


def _joined(_context: click.Context, _option: click.Parameter, given: tuple[str, ...]) -> str | None:
    """`--lookback 2 --lookback 3` is `--lookback 2,3`."""
    return ",".join(given) if given else None


_ELECTIONS = (
    click.option("--law", metavar="ACT", help="An election: MAP-21 for 2013, BBA for 2020 and 2021."),
    click.option("--unadjusted", is_flag=True, help="With no corridor: for the deduction limit, or the 2012 election."),
    click.option("--transitional", is_flag=True, help="The blended rates of plan years 2008 and 2009."),
    click.option("--full-curve", is_flag=True, help="The whole yield curve of the month before the valuation date."),
)
funding_lookback = click.option(
    "--lookback", type=int, default=0, metavar="0-4", help="Months before the valuation month. [default: 0]"
)


def elections(command: _Command) -> _Command:
    return _with_options(_ELECTIONS, command)


def stability_periods(required: bool = True) -> Callable[[_Command], _Command]:
    options = (
        click.option("--date", "day", metavar="DATE", help="The annuity starting date."),
        click.option("--from", "first", metavar="DATE", help="With --to, in place of --date: a row for each period."),
        click.option("--to", "last", metavar="DATE", help="The last date, or month, that the rows must cover."),
        click.option("--stability", required=required, metavar="PERIOD", help=STABILITY_HELP),
        click.option(
            "--lookback",
            required=required,
            multiple=True,
            callback=_joined,
            metavar="1-5",
            help="Full months before the period; 2-4 averages those.",
        ),
        click.option("--plan-year-start", metavar="DATE", help="2025-07-01, or just 07-01. [default: 01-01]"),
    )
    return lambda command: _with_options(options, command)


def _with_options(options: Sequence[Callable[[_Command], _Command]], command: _Command) -> _Command:
    for option in reversed(options):
        command = option(command)
    return command
