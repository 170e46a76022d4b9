"""`flpgen serve`: what it takes, and how it refuses."""

import json
import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from client import Server, Tab, ok, refusal
from fixtures import save
from helpers import ROOT, cli, refused

import flpgen
from flpgen.readers.saving import to_json

SHEETS = [ROOT / "instances" / "departments.csv", ROOT / "instances" / "from-to.csv"]


@pytest.fixture(autouse=True)
def own_state(tmp_path, monkeypatch):
    monkeypatch.setenv("FLPGEN_STATE_DIR", str(tmp_path / "state"))


def test_it_reads_sheets_as_convert_does_and_takes_a_start(serve, tmp_path):
    flags = ["--floor", "40x25", "--clearance", "1.5", "--aspect", "3", "--name", "Works", "--distance", "euclidean"]
    converted = cli("convert", *SHEETS, *flags).stdout
    rows = [f"{box['name']},{9 * k},0,9,9" for k, box in enumerate(json.loads(converted)["boxes"])]
    (today := tmp_path / "today.csv").write_text("\n".join(["name,x,y,width,height", *rows]))
    tab = Tab(serve(*SHEETS, *flags, "--start-from", today))
    assert tab.download("instance", tmp_path / "plant.json").read_text() == converted
    cost = flpgen.check(tmp_path / "plant.json", flpgen.read_layout(tmp_path / "plant.json", today)).cost
    assert ok(tab.post("judge"))["today_cost"] == cost and tab.plan["layout"] == tab.work["today"]


@pytest.mark.slow
def test_it_finds_a_netlists_other_file_as_convert_does(serve, tmp_path):
    blocks = "Outline: 20 20\nNumBlocks: 2\nNumTerminals: 0\na 4 3\nb 2 5\n"
    first, _ = save(tmp_path, {"chip.block": blocks, "chip.nets": "NumNets: 1\nNetDegree: 2\na\nb\n"})
    tab = Tab(serve(first, "--hard"))
    assert tab.download("instance", tmp_path / "a.json").read_text() == to_json(flpgen.read_instance(first, hard=True))
    assert tab.work["flows"] == [["a", "b", 1]] and not tab.work["has_sheets"]


@pytest.mark.slow
def test_ctrl_c_ends_it_at_once_during_a_long_request(tmp_path):
    waiting = "import time, flpgen.web.plans as plans; plans.written = lambda *_: print(flush=True) or time.sleep(600)"
    server = Server(["m3"], tmp_path, command=[sys.executable, "-c", f"{waiting}; from flpgen.cli import main; main()"])
    with ThreadPoolExecutor() as pool:
        try:
            answer = pool.submit(Tab(server).post, "download", format="mps")
            server.process.stdout.readline()
            server.process.send_signal(signal.SIGINT)
            assert server.process.wait(60) == 0 and "Traceback" not in server.log
            assert "ended" in refusal(answer.result(), 503)
        finally:
            server.kill()


def test_a_taken_port_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        refused("serve", "--port", port, saying=[f"--port: cannot listen on port {port}", "0 for any free one"])


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    refused("serve", saying=['pip install ".[web]"'])


def test_bad_input_is_refused_before_an_address_is_printed(tmp_path, monkeypatch):
    (tmp_path / "other.json").write_text('{"boxes": [{"name": "z", "x": 0, "y": 0, "width": 1, "height": 1}]}')
    serve = ["serve", "--port", "0", "--no-browser"]
    refused(*serve, tmp_path / "none.xlsx", saying=["none.xlsx: no such file"])
    refused(*serve, "m3", "--start-from", tmp_path / "none.json", saying=["none.json: cannot read"])
    refused(*serve, "m3", "--start-from", tmp_path / "other.json", saying=["other.json: ", "'1', '2', '3'"])
    refused(*serve, *SHEETS, "--mapping", tmp_path / "other.json", saying=["other.json: "])
    refused(*serve, *SHEETS, "--floor", "40xnan", saying=["--floor"])
    refused(*serve, *SHEETS, "--clearance", "inf", saying=["--clearance"])
    refused(*serve, "--floor", "9x9", saying=["name its files too"])
    monkeypatch.setenv("FLPGEN_STATE_DIR", str(tmp_path / "other.json" / "state"))
    refused(*serve, saying=["cannot keep the work here", "FLPGEN_STATE_DIR"])
