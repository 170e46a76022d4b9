"""Only its user gets in, and bad requests get a cause. Each test talks to a server of the tests' own."""

import json
import socket
from urllib.parse import unquote, urlsplit
from xml.etree import ElementTree

import psutil
import pytest
from client import Tab, encoded, ok, refusal
from helpers import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st

from flpgen.web.guards import MOST_BODY, MOST_UPLOAD
from flpgen.web.routes import Routes
from flpgen.web.store import Store

MARKUP = '<img src=x onerror="alert(1)"></text><script>alert(2)</script>'


def plant(name="Saw"):
    boxes = [{"name": name, "area": 4}, {"name": "Pack", "area": 4}]
    return {"name": name, "floor": {"width": 9, "height": 9}, "boxes": boxes, "flows": [[0, 1], [0, 0]]}


def test_it_listens_on_loopback_only(server):
    listening = [one for one in psutil.Process(server.process.pid).net_connections() if one.status == "LISTEN"]
    assert [tuple(one.laddr) for one in listening] == [("127.0.0.1", urlsplit(server.origin).port)]


def test_every_route_but_the_static_files_needs_the_token(server, tmp_path):
    tab = Tab(server, bundled="fo7")
    routes = [route for route in Routes(Store(tmp_path), None, "", None).app().routes if "/api/" in route.path]
    assert len(routes) > 10
    for route in routes:
        path = route.path.replace("{id}", tab.work["id"])
        for wrong in ("", "Bearer", f"Bearer {server.token[:-1]}", server.token, "Bearer é".encode()):
            method = min(route.methods)
            answer = server.api.request(method, f"{path}?token={server.token}", headers={"Authorization": wrong})
            assert "token" in refusal(answer, 401)
    assert server.token not in server.log and len(server.token) > 40


def test_another_host_or_origin_is_refused_even_with_the_token(server):
    port = urlsplit(server.origin).port
    for host in ("example.org", f"example.org:{port}", "127.0.0.1", f"127.0.0.1.example.org:{port}"):
        for path in ("/", "/api/start"):
            refusal(server.api.get(path, headers={"Host": host}), 403)
    for origin in ("null", "http://example.org", f"https://127.0.0.1:{port}", f"http://127.0.0.1:{port + 1}"):
        refusal(server.api.post("/api/works", json={"bundled": "fo7"}, headers={"Origin": origin}), 403)
    ok(server.api.get("/api/start", headers={"Host": f"localhost:{port}", "Origin": f"http://localhost:{port}"}))


def test_every_answer_has_the_policy_and_sends_no_referrer(server):
    for path, headers in (("/", {}), ("/api/start", {}), ("/api/none", {}), ("/api/start", {"Host": "example.org"})):
        found = server.api.get(path, headers=headers).headers
        policy = found["content-security-policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy
        assert (found["referrer-policy"], found["x-content-type-options"]) == ("no-referrer", "nosniff")
        assert "access-control-allow-origin" not in found


def test_the_browser_is_started_with_a_ticket_that_gives_the_token_once(serve):
    server = serve(browser="echo %s")
    opened = server.process.stdout.readline().strip()
    assert opened.startswith(f"{server.origin}/?ticket=") and server.token not in opened
    led_to = [server.api.get(path).headers.get("location") for path in ("/", opened[:-1], opened, opened)]
    assert led_to == [None, None, f"/?token={server.token}", None]


def test_no_path_that_a_request_names_is_read_or_written(server, tmp_path):
    (secret := tmp_path / "secret.json").write_text(json.dumps(plant("Secret")))
    for name in ("%2e%2e/store.py", "..%2fstore.py", str(secret), "sheets", "%00"):
        refusal(server.api.get(f"/static/{name}"), 404)
    for name in (str(secret), "../pyproject.toml", "instance.schema"):
        refusal(server.api.post("/api/works", json={"bundled": name}), 404)
    refusal(server.api.get("/api/works/%2e%2e"), 404)
    for name in (str(secret), f"../../..{secret}", "..", "a\\..\\b\0", "x" * 999):
        assert Tab(server, {name: json.dumps(plant())}).plan["instance"]["name"] == "Saw"
    assert json.loads(secret.read_text()) == plant("Secret")
    tab = Tab(server, bundled="joinery")
    table = {"file": str(secret), "kind": "departments", "rows": "1:", "columns": {"A": "name"}}
    assert "opens no file" in refusal(tab.post("sheets", mapping={"version": 1, "tables": [table]}), 422)
    refusal(tab.post("sheets", mapping=str(secret)), 400)
    assert "no choice" in refusal(tab.post("sheets", choices={"mapping": str(secret)}), 400)


def test_bodies_and_uploads_are_limited(server):
    unstated = (b" " * 2**20 for _ in range(MOST_BODY // 2**20 + 1))
    assert "limit" in refusal(server.api.post("/api/works", content=unstated), 413)
    address = urlsplit(server.origin)
    with socket.create_connection((address.hostname, address.port)) as link:
        head = f"Host: {address.netloc}\r\nAuthorization: Bearer {server.token}\r\nContent-Length: {MOST_BODY + 1}"
        link.sendall(f"POST /api/works HTTP/1.1\r\n{head}\r\n\r\n".encode())
        assert link.recv(12) == b"HTTP/1.1 413"
    for files in ({"a.csv": b"a" * (MOST_UPLOAD + 1)}, {f"{k}.csv": "a" for k in range(51)}):
        assert "limit" in refusal(server.api.post("/api/works", json={"files": encoded(files)}), 413)


def test_a_damaged_upload_is_refused_by_its_name_and_the_open_plant_stays(server):
    tab, book = Tab(server, bundled="dairy"), (ROOT / "instances" / "joinery.xlsx").read_bytes()
    damaged = {"cut.xlsx": book[:3000], "empty.csv": b"", "picture.png": b"\x89PNG\0\0\0", "cut.json": '{"floor": '}
    for name, content in damaged.items():
        answer = server.api.post("/api/works", json={"files": encoded({name: content})})
        assert refusal(answer, 422).startswith(f"{name}: ")
    assert "base64" in refusal(server.api.post("/api/works", json={"files": [{"name": "a", "data": "é"}]}), 400)
    assert Tab(server).work == tab.work


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"", "not valid JSON"),
        (b"\xff\xfe{", "not valid JSON"),
        (b"[" * 100_000, "not valid JSON"),
        (b'{"a":' * 50 + b"1" + b"}" * 50, "nested"),
        (b'{"plan": NaN}', "not a finite number"),
        (b'{"plan": 1e999}', "not a finite number"),
        (b"[]", "must be an object"),
        (b'{"plan": {"layout": [{"name": "1", "x": "0"}]}}', "x must be a number, not '0'"),
    ],
    ids=range(8),
)
def test_bad_json_gets_its_cause(server, body, cause):
    assert cause in refusal(server.api.post(f"{Tab(server, bundled='fo7').path}/judge", content=body), 400)


def spoilt(document, draw):
    """With one value, at any depth, replaced by another of any kind."""
    if document and isinstance(document, dict | list) and draw(st.integers(0, 5)):
        key = draw(st.sampled_from(list(document) if isinstance(document, dict) else range(len(document))))
        copy = document.copy()
        copy[key] = spoilt(document[key], draw)
        return copy
    return draw(st.sampled_from([None, True, -1, 0, 1e99, 10**400, "", "\ud800", "Office", [], [[]], {}, {"name": 1}]))


@pytest.mark.slow
@settings(max_examples=100)
@given(st.data())
def test_no_spoilt_request_is_a_fault_of_the_server(server, data):
    tab = Tab(server, {"spoilt.csv": "Name,Area,X,Y\nSaw,4,0,0\nOffice,4,,\n\nFloor,9 x 9\n"}, fresh=True)
    plan = tab.plan | {"layout": tab.work["parked"], "pins": ["Saw"]}
    route, body = data.draw(
        st.sampled_from(
            [
                ("judge", {"plan": plan, "today": plan["layout"], "travel": True}),
                ("download", {"plan": plan, "format": "instance"}),
                ("cells", {"sheet": 0, "top": 1, "bottom": 5, "left": 0, "right": 5}),
                (
                    "sheets",
                    {"mapping": tab.get("sheets")["mapping"], "choices": {"floor": [8, 8], "encoding": "ascii"}},
                ),
                ("", {"plan": plan, "options": [{"name": "A", "plan": plan}], "boxes": plan["layout"]}),
            ]
        )
    )
    body = spoilt(body, data.draw)
    text = json.dumps({"rev": tab.work["rev"], **body} if isinstance(body, dict) else body)
    answer = server.api.request("POST" if route else "PUT", f"{tab.path}/{route}".rstrip("/"), content=text)
    assert answer.status_code in (200, 400, 404, 422), answer.text
    # Whatever was saved still opens, and can be read again.
    tab.load()
    assert tab.post("sheets", choices={"clearance": 0.5}).status_code in (200, 422)


def test_users_text_is_no_markup_in_headers_or_pictures(server, tmp_path):
    tab = Tab(server, {'a"; b\r\nSet-Cookie: c=<d>.json': json.dumps(plant(MARKUP))})
    tab.plan["layout"] = tab.work["parked"]
    answer = tab.post("download", format="svg")
    assert unquote(answer.headers["x-filename"]) == 'a"; bSet-Cookie: c=<d>.svg' and "set-cookie" not in answer.headers
    assert answer.headers["content-disposition"] == f"attachment; filename*=UTF-8''{answer.headers['x-filename']}"
    elements = list(ElementTree.fromstring(answer.content).iter())
    assert not any(element.tag.endswith(("script", "img")) for element in elements)
    assert any("<script>" in (element.text or "") for element in elements)
