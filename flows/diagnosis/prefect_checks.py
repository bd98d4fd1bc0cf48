"""Tries the Prefect server, if one is configured, and looks for a deployment that has quietly stopped."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...schemas.errors import UsageError
from ...warehouse.storage.local_store import LocalStore
from ..orchestration.configured import default_home, has_server
from ..steps.progress import observer
from .report import Check

if TYPE_CHECKING:
    from prefect.client.schemas.responses import DeploymentResponse

_SERVER = "Prefect server"
_IF_MISCONFIGURED = "Mend the PREFECT_* variable, .env, prefect.toml, pyproject.toml or profile that it names."
_IF_NONE_RUNS = (
    "No scheduled update will run. Start `irs-rates schedule`; or, for a work pool, run `prefect deploy --all` with "
    "this release's prefect.yaml and start a worker."
)


def prefect_checks() -> Iterator[Check]:
    observer.get().step("Trying Prefect")
    try:
        is_configured = has_server()
    except UsageError as error:
        yield Check(_SERVER, "FAILED", str(error), _IF_MISCONFIGURED)
    else:
        yield from _server_checks() if is_configured else [_embedded_check()]


def _embedded_check() -> Check:
    """A run with nothing new never starts the embedded server, so this fault would wait for the next notice."""
    home = default_home()
    detail = f"none is configured; a run that has work starts its own, in {home}"
    if refusal := next((each for each in LocalStore(str(home)).try_permissions() if each.error), None):
        advice = "Runs will use a temporary folder, and keep no record. Set PREFECT_HOME to one that you can write in."
        return Check(_SERVER, "warning", f"{detail}, where it cannot {refusal.name}", advice)
    return Check(_SERVER, "ok", detail)


def _server_checks() -> Iterator[Check]:
    from ..orchestration.connection import PrefectServerError, check_server
    from ..orchestration.prefect_setup import configured_url, redacted
    from ..orchestration.serving import deployments_of
    from ..prefect_flows import update_flow

    try:
        check_server()
        deployments = deployments_of(update_flow.name)
    except PrefectServerError as error:
        yield Check(_SERVER, "FAILED", error.problem, error.advice, error.exit_status)
        return
    yield Check(_SERVER, "ok", redacted(f"{configured_url()} answers, and lets us in"))
    obstacles = {each.name: _obstacle(each) for each in deployments}
    detail = "; ".join(f"{update_flow.name}/{name} {why or 'is running'}" for name, why in sorted(obstacles.items()))
    if obstacles and all(obstacles.values()):
        yield Check("Prefect deployment", "warning", detail, _IF_NONE_RUNS)
    else:
        yield Check("Prefect deployment", "ok", detail or "none: this server does not schedule `update`")


def _obstacle(deployment: "DeploymentResponse") -> str | None:
    if deployment.paused:
        return "is paused"
    if not any(each.active for each in deployment.schedules):
        return "has no active schedule"
    if deployment.status != "READY":
        pool = deployment.work_pool_name
        return f"has no worker in the pool {pool}" if pool else "is not being served"
    return None
