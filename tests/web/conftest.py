"""A real server on loopback, and a real Chromium."""

import os
import subprocess
from urllib.parse import parse_qs, urlsplit

import httpx
import pytest
from helpers import FLPGEN, OWN_SESSION, executable

#: With these, Chromium asks the network for nothing of its own.
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


class Server:
    def __init__(self, arguments, folder, browser=None):
        self.state, self._log = folder / "state", folder / f"server-{os.urandom(3).hex()}.log"
        command = [*FLPGEN, "serve", *map(str, arguments), "--port", "0", *([] if browser else ["--no-browser"])]
        env = os.environ | {"FLPGEN_STATE_DIR": str(self.state), "BROWSER": browser or ""}
        with open(self._log, "w") as log:
            self.process = subprocess.Popen(
                command, env=env, stdout=subprocess.PIPE, stderr=log, text=True, **OWN_SESSION
            )
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.log
        parts = urlsplit(self.address)
        self.origin, [self.token] = f"http://{parts.netloc}", parse_qs(parts.query)["token"]
        headers = {"Authorization": f"Bearer {self.token}"}
        # Plain HTTP needs no certificates, which are slow to load.
        self.api = httpx.Client(base_url=self.origin, headers=headers, timeout=60, trust_env=False, verify=False)

    @property
    def log(self):
        return self._log.read_text()

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()
        self.api.close()


def servers_in(folder):
    started = []

    def start(*arguments, browser=None):
        started.append(Server(arguments, folder, browser))
        return started[-1]

    yield start
    for server in started:
        server.kill()
    assert [server.log for server in started if "Traceback" in server.log] == []


@pytest.fixture
def serve(tmp_path):
    """Starts `flpgen serve` with these arguments. The servers of one test share their state folder."""
    yield from servers_in(tmp_path)


@pytest.fixture(scope="session")
def _shared_servers(tmp_path_factory):
    yield from servers_in(tmp_path_factory.mktemp("server"))


@pytest.fixture(scope="session")
def server(_shared_servers):
    """One with no file, for the tests that need none of their own."""
    return _shared_servers()


@pytest.fixture(scope="session")
def chromium():
    path = executable("chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


def is_fault(said):
    """The browser logs each request that the server refuses, which the page expects."""
    return said.type == "error" and not said.text.startswith("Failed to load resource")


@pytest.fixture
def tab(chromium):
    """A script's error fails the test, and so does anything that the content security policy has to block."""
    context, faults = chromium.new_context(viewport={"width": 1280, "height": 720}), []
    context.set_default_timeout(20_000)
    context.on("weberror", lambda fault: faults.append(fault.error.stack))
    context.on("console", lambda said: is_fault(said) and faults.append(said.text))
    yield context.new_page()
    context.close()
    assert faults == []


def pytest_itemcollected(item):
    if "tab" in item.fixturenames:
        item.add_marker(pytest.mark.slow)
