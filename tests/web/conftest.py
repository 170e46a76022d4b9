"""A real server on loopback, and a real Chromium."""

import pytest
from client import QUIET, Server
from helpers import executable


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
