"""An `update` that finds nothing new, against importing Prefect: python -m benchmarks.quiet_update

Both are whole processes. The site is a stand-in on loopback, asked at the default pace. Prefect has no server.
"""

import os
import sys
import tempfile
from contextlib import chdir, closing
from statistics import median

from irs_rates import flows
from irs_rates.schemas.months import add_months
from irs_rates.sources.catalogue import catalogue
from tests.support.stand_in_site import StandInSite, unrelated_pdf
from tests.support.wording import history

from .measure import seconds_of, verdict

ROUNDS = 9
OTHER_NOTICES = 12
OTHER_FILES = 60
NEWEST = catalogue()[-1]
# While a notice is overdue, `update` also searches for it at one request a second. So the command is given a day on
# which the bundled history is up to date; otherwise it is `irs-rates update` as installed.
TODAY = add_months(NEWEST.applicable_month, 1).replace(day=6)
UPDATE = f"""
import datetime, functools
from irs_rates.cli import main, running
running.update.callback = functools.partial(running.update.callback, today={TODAY!r})
main.main()
"""


def fill(site):
    """A first page like the IRS's: the newest rate notice among other guidance."""
    month = NEWEST.applicable_month
    site.release(history()[NEWEST.notice_id])
    for number in range(900, 900 + OTHER_NOTICES):
        site.post(f"n-{month:%y}-{number}.pdf", unrelated_pdf(f"{month:%Y}-{number}"), f"{month:%Y-%m}-20")
    for number in range(OTHER_FILES):
        site.post(f"rp-{month:%y}-{number}.pdf", b"%PDF-", f"{add_months(month, -(number // 20)):%Y-%m}-10")


def main():
    for name in [name for name in os.environ if name.upper().startswith(("PREFECT_", "IRS_RATES_"))]:
        del os.environ[name]
    with tempfile.TemporaryDirectory() as folder, chdir(folder), closing(StandInSite()) as site:
        os.environ |= {"PREFECT_HOME": folder, "DO_NOT_TRACK": "1", "PREFECT_SERVER_ANALYTICS_ENABLED": "false"}
        fill(site)
        flows.update(base_url=site.url, requests_per_second=1000, today=TODAY)
        commands = {
            "import": (sys.executable, "-c", "from prefect import flow"),
            "update": (sys.executable, "-c", UPDATE, "update", "--base-url", site.url),
        }
        site.requests.clear()
        rounds = [{name: seconds_of(*command) for name, command in commands.items()} for _ in range(ROUNDS)]
    seconds = {name: median(each[name] for each in rounds) for name in commands}
    times = ", ".join(f"{name} {value:.2f} s" for name, value in seconds.items())
    print(f"{times}; {len(site.requests) / ROUNDS:g} request(s) an update")
    return verdict("quiet update", seconds["update"] / seconds["import"], at_most=1)


if __name__ == "__main__":
    sys.exit(not main())
