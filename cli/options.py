"""Options that several commands share."""

from collections.abc import Callable
from functools import reduce, wraps
from typing import Any

import click

Command = Callable[..., None]
Decorator = Callable[[Command], Command]


def _all_of(*decorators: Decorator) -> Decorator:
    return lambda command: reduce(lambda wrapped, decorate: decorate(wrapped), reversed(decorators), command)


warehouse = click.option(
    "--warehouse",
    metavar="PATH",
    help="A folder or s3://bucket/prefix. [default: $IRS_RATES_WAREHOUSE, or ./irs-rates-data]",
)
version = click.option("--version", type=int, metavar="N", help="Read this version, not the newest.")
output_format = click.option(
    "--format", "form", type=click.Choice(["table", "json", "csv"]), default="table", help="[default: table]"
)
errata = click.option(
    "--errata",
    metavar="FILE",
    help="Your own errata, in TOML. The warehouse keeps them for later runs. [default: $IRS_RATES_ERRATA]",
)
all_errata = _all_of(
    errata,
    click.option(
        "--no-errata",
        "bundled_errata",
        flag_value=False,
        default=True,
        help="Switch the bundled errata off for this run.",
    ),
)
h15 = click.option(
    "--h15",
    metavar="FILE_OR_URL",
    envvar="IRS_RATES_H15",
    help="Check 30-year Treasury rates against the Federal Reserve's monthly series (FRED's GS30), "
    "from a CSV file or an http(s) address. [default: $IRS_RATES_H15]",
)
both_engines = click.option("--both-engines", is_flag=True, help="Read each PDF with both engines, which must agree.")
verbose = click.option("--verbose", is_flag=True, help="Show Prefect's log.")
site = _all_of(
    click.option("--base-url", metavar="URL", help="Use this in place of https://www.irs.gov."),
    click.option("--user-agent", metavar="TEXT", help="Say who you are to the site. [default: $IRS_RATES_USER_AGENT]"),
    click.option("--requests-per-second", type=click.FloatRange(0, min_open=True), metavar="N", help="[default: 1]"),
)
months = _all_of(
    click.option("--month", metavar="MONTH", help="One month: 2025-09, 9/2025 or 'Sept 2025'."),
    click.option("--from", "first", metavar="MONTH", help="The first month."),
    click.option("--to", "last", metavar="MONTH", help="The last month."),
)
fractions = click.option("--fractions", is_flag=True, help="Give rates as 0.0554, not 5.54.")


def opened_warehouse(command: Command) -> Command:
    """Turns --warehouse and --version into the command's first argument."""

    @wraps(command)
    def with_warehouse(warehouse: str | None, version: int | None, **options: Any) -> None:
        from ..warehouse import Warehouse

        command(Warehouse(warehouse, version), **options)

    return _all_of(warehouse, version)(with_warehouse)
