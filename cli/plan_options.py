"""The options by which a plan chooses its rates, for the look-ups and `present-value`."""

from collections.abc import Callable
from typing import TypeVar

import click

_Command = TypeVar("_Command", bound=Callable[..., None])
STABILITY_HELP = "calendar-month, plan-quarter, calendar-quarter, plan-year or calendar-year."


def _joined(_context: click.Context, _option: click.Parameter, given: tuple[str, ...]) -> str:
    """`--lookback 2 --lookback 3` is `--lookback 2,3`."""
    return ",".join(given)


_ELECTIONS = (
    click.option("--law", metavar="ACT", help="An election: MAP-21 for 2013, BBA for 2020 and 2021."),
    click.option("--unadjusted", is_flag=True, help="With no corridor: for the deduction limit, or the 2012 election."),
    click.option("--transitional", is_flag=True, help="The blended rates of plan years 2008 and 2009."),
    click.option("--full-curve", is_flag=True, help="The whole yield curve of the month before the valuation date."),
)
_STABILITY_PERIODS = (
    click.option("--date", "day", metavar="DATE", help="The annuity starting date."),
    click.option("--from", "first", metavar="DATE", help="With --to, in place of --date: a row for each period."),
    click.option("--to", "last", metavar="DATE", help="The last date, or month, that the rows must cover."),
    click.option("--stability", required=True, metavar="PERIOD", help=STABILITY_HELP),
    click.option(
        "--lookback",
        required=True,
        multiple=True,
        callback=_joined,
        metavar="1-5",
        help="Full months before the period; 2-4 averages those.",
    ),
    click.option(
        "--plan-year-start", default="01-01", show_default=True, metavar="DATE", help="2025-07-01, or just 07-01."
    ),
)
funding_lookback = click.option(
    "--lookback", type=int, default=0, metavar="0-4", help="Months before the valuation month. [default: 0]"
)


def elections(command: _Command) -> _Command:
    for option in reversed(_ELECTIONS):
        command = option(command)
    return command


def stability_periods(command: _Command) -> _Command:
    for option in reversed(_STABILITY_PERIODS):
        command = option(command)
    return command
