"""Serves a flow as a deployment, in a way that never leaves a work pool's deployment of the same name unable to run."""

import asyncio
import multiprocessing
import sys
import time
from contextlib import suppress
from typing import Any
from uuid import UUID

import httpx

from ...schemas.errors import IrsRatesError, UsageError
from .connection import PrefectServerError, check_server, impatient_client, server_error
from .prefect_setup import redacted

# isort: split
from prefect import Flow
from prefect.client.schemas.filters import FlowFilter, FlowFilterName
from prefect.client.schemas.responses import DeploymentResponse
from prefect.deployments.runner import DeploymentApplyError
from prefect.exceptions import TerminationSignal
from prefect.runner import Runner
from prefect.schedules import Schedule
from prefect.settings import get_current_settings
from prefect.types.entrypoint import EntrypointType
from prefect.types.names import BANNED_CHARACTERS

_BESIDE_A_POOL = "-served"
_SECONDS_BETWEEN_CHECKS = 5
_LONGEST_OUTAGE_SECONDS = 30  # enough for a server to restart
# Prefect puts the name in a URL as it is, so with ? or # it would find and change another deployment.
_NOT_IN_NAMES = (*BANNED_CHARACTERS, "?", "#")


def checked_name(name: str) -> str:
    """The name as Prefect will keep it. Raises UsageError if Prefect cannot."""
    kept = name.removesuffix(".py")
    if not kept.strip(" .'\"") or not kept.isprintable() or any(each in kept for each in _NOT_IN_NAMES):
        raise UsageError(
            f"cannot name a deployment {name!r}: a name is one line of text, without {' '.join(_NOT_IN_NAMES)}"
        )
    return kept


def deployments_of(flow_name: str) -> list[DeploymentResponse]:
    with impatient_client() as client:
        return client.read_deployments(flow_filter=FlowFilter(name=FlowFilterName(any_=[flow_name])))


def serve(flow: Flow[..., Any], name: str, timetable: Schedule, parameters: dict[str, Any]) -> None:
    """Runs the flow on its timetable until interrupted. Raises PrefectServerError if the server goes for good.

    Prefect's own `serve` takes the deployment from its work pool, and pauses it on exit. Either stops the updates with
    no failed run to alert on. Here a pool's deployment is left alone, and runs that are missed show as Late.
    """
    pooled = {each.name: each for each in deployments_of(flow.name) if each.work_pool_name}
    served_name = name
    while served_name in pooled:
        served_name += _BESIDE_A_POOL
    runner = Runner(served_name, limit=1, pause_on_shutdown=False)
    deployment_id = _register(runner, flow, served_name, timetable, parameters)
    if name in pooled:
        _say(
            f"{flow.name}/{name} belongs to the work pool {pooled[name].work_pool_name}, and is left as it is"
            f"{' (paused)' * bool(pooled[name].paused)}. If the pool is no longer in use:"
            f" prefect deployment delete '{flow.name}/{name}'"
        )
    full_name = f"{flow.name}/{served_name}"
    _say(f"{full_name} is being served. To run it now: prefect deployment run '{full_name}'")
    if ui_url := get_current_settings().ui_url:
        _say(f"Its page: {ui_url}/deployments/deployment/{deployment_id}")
    with suppress(KeyboardInterrupt, TerminationSignal):
        asyncio.run(_run_while_server_answers(runner))
    if name in pooled:
        _pause_if_pool_carries_on(flow.name, name, deployment_id)


def _register(runner: Runner, flow: Flow[..., Any], name: str, timetable: Schedule, parameters: dict[str, Any]) -> UUID:
    try:
        deployment_id = runner.add_flow(
            flow,
            name,
            schedule=timetable,
            paused=False,
            parameters=parameters,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
    except (DeploymentApplyError, httpx.HTTPError) as error:
        check_server()
        raise IrsRatesError(redacted(f"the Prefect server will not take the deployment {name!r}: {error}")) from error
    assert isinstance(deployment_id, UUID)
    return deployment_id


async def _run_while_server_answers(runner: Runner) -> None:
    other_children = set(multiprocessing.active_children())
    serving, watching = asyncio.create_task(runner.start()), asyncio.create_task(_raise_when_server_is_gone())
    try:
        await asyncio.wait((serving, watching), return_when=asyncio.FIRST_COMPLETED)
        if watching.done():
            # A run would retry its last report for minutes. A kill at any point leaves the warehouse whole.
            for child in set(multiprocessing.active_children()) - other_children:
                child.kill()
            watching.result()
        elif error := serving.exception():
            await asyncio.to_thread(check_server)
            raise server_error(_first_of(error)) from error
    finally:
        for task in (serving, watching):
            task.cancel()
        await asyncio.gather(serving, watching, return_exceptions=True)


async def _raise_when_server_is_gone() -> None:
    last_answer = time.monotonic()
    while True:
        await asyncio.sleep(_SECONDS_BETWEEN_CHECKS)
        try:
            await asyncio.to_thread(check_server)
            last_answer = time.monotonic()
        except PrefectServerError:
            if time.monotonic() - last_answer > _LONGEST_OUTAGE_SECONDS:
                raise


def _pause_if_pool_carries_on(flow_name: str, pooled_name: str, served_id: UUID) -> None:
    """The second deployment would only gather Late runs, so long as the pool's still runs."""
    if any(each.name == pooled_name and not each.paused for each in deployments_of(flow_name)):
        with impatient_client() as client:
            client.pause_deployment(served_id)


def _first_of(error: BaseException) -> BaseException:
    inner: tuple[BaseException, ...] = getattr(error, "exceptions", ())
    return _first_of(inner[0]) if inner else error


def _say(line: str) -> None:
    print(redacted(line), file=sys.stderr, flush=True)
