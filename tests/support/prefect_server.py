"""A real `prefect server start` on loopback, and a gateway before it that a test can make fail."""

import socket
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil

LOGIN = "operator:server-s3cret"


def irs_rates(*arguments):
    return subprocess.run(["irs-rates", *map(str, arguments)], capture_output=True, text=True, timeout=600)


def prefect(*arguments):
    result = subprocess.run(["prefect", "--no-prompt", *arguments], capture_output=True, text=True, timeout=600)
    assert result.returncode == 0, result.stdout + result.stderr


def wait_for(condition):
    for _ in range(1200):
        with suppress(httpx.HTTPError):
            if found := condition():
                return found
        time.sleep(0.5)
    raise AssertionError("gave up waiting")


@contextmanager
def running(*command, log, **options):
    with Path(log).open("w") as file:
        process = psutil.Popen(command, stdout=file, stderr=file, **options)
    try:
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for each in (*process.children(recursive=True), process):
                with suppress(psutil.NoSuchProcess):
                    each.kill()
        process.wait()


class Api(httpx.Client):
    def request(self, *arguments, **options):
        """The server answers 503 while its SQLite database is locked, and Prefect's own client tries again too."""
        for _ in range(20):
            if (response := super().request(*arguments, **options)).status_code != 503:
                break
            time.sleep(0.5)
        return response

    def listed(self, kind, **filters):
        return self.post(f"/{kind}/filter", json=filters).raise_for_status().json()

    def deployment(self, name):
        return self.get(f"/deployments/name/irs-rates-update/{name}").raise_for_status().json()

    def run_to_its_end(self, name):
        """Starts a run of the deployment, and returns its final state."""
        run = self.post(f"/deployments/{self.deployment(name)['id']}/create_flow_run", json={}).json()
        ends = {"COMPLETED", "FAILED", "CRASHED"}
        return wait_for(lambda: {self.get(f"/flow_runs/{run['id']}").json()["state_type"]} & ends).pop()


@contextmanager
def real_server(folder, environment):
    """The server needs LOGIN, as one that a team shares does."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = ("prefect", "server", "start", "--host", "127.0.0.1", "--port", str(port), "--no-ui")
    settings = {"PREFECT_HOME": str(folder), "PREFECT_SERVER_API_AUTH_STRING": LOGIN}
    with (
        running(*command, log=folder / "server.log", env=environment | settings, cwd=folder),
        Api(base_url=f"http://127.0.0.1:{port}/api", timeout=120, auth=tuple(LOGIN.split(":"))) as api,
    ):
        wait_for(lambda: api.get("/health").is_success)
        yield api


class Gateway:
    """Relays TCP to the server, so that a client can see it die or hang while other tests go on sharing it."""

    def __init__(self, port):
        self._target = ("127.0.0.1", port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._sockets = [self._listener]
        self._is_hung = False
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}/api"
        threading.Thread(target=self._accept, daemon=True).start()

    def hang(self):
        self._is_hung = True

    def die(self):
        for each in self._sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, server = self._listener.accept()[0], socket.create_connection(self._target)
                self._sockets += client, server
                for ends in ((client, server), (server, client)):
                    threading.Thread(target=self._relay, args=ends, daemon=True).start()

    def _relay(self, source, target):
        with suppress(OSError):
            while chunk := source.recv(65536):
                if not self._is_hung:
                    target.sendall(chunk)
            if not self._is_hung:
                target.shutdown(socket.SHUT_WR)
