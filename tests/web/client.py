"""A server of the tests' own, and the page's side of its routes."""

import base64
import os
import subprocess
import time
from urllib.parse import parse_qs, urlsplit

import httpx
from helpers import FLPGEN, OWN_SESSION

#: With these, Chromium asks the network for nothing of its own.
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


class Server:
    def __init__(self, arguments, folder, browser=None, command=FLPGEN, env=os.environ, cwd=None):
        self.state, self._log = folder / "state", folder / f"server-{os.urandom(3).hex()}.log"
        command = [*command, "serve", *map(str, arguments), "--port", "0", *([] if browser else ["--no-browser"])]
        env = env | {"FLPGEN_STATE_DIR": str(self.state), "BROWSER": browser or ""}
        with open(self._log, "w") as log:
            self.process = subprocess.Popen(
                command, env=env, cwd=cwd, stdout=subprocess.PIPE, stderr=log, text=True, **OWN_SESSION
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


def encoded(files):
    """From names and their texts or bytes."""
    data = {name: content if isinstance(content, bytes) else content.encode() for name, content in files.items()}
    return [{"name": name, "data": base64.b64encode(content).decode()} for name, content in data.items()]


def ok(response):
    assert response.status_code == 200, response.text
    return response.json()


def refusal(response, status):
    assert response.status_code == status, response.text
    return response.json()["error"]


class Tab:
    """It opens the server's own work, unless it is given `files` or the name of a `bundled` plant."""

    def __init__(self, server, files=None, **body):
        self.api = server.api
        body |= {"files": encoded(files)} if files else {}
        id = ok(self.api.post("/api/works", json=body))["id"] if body else ok(self.api.get("/api/start"))["work"]
        self.path = f"/api/works/{id}"
        self.load()

    def load(self):
        self.work = ok(self.api.get(self.path))
        self.plan = self.work["plan"]
        return self.work

    def get(self, route):
        return ok(self.api.get(f"{self.path}/{route}"))

    def post(self, route, **body):
        return self.api.post(f"{self.path}/{route}", json={"plan": self.plan, "rev": self.work["rev"], **body})

    def put(self, **body):
        return self.api.put(self.path, json={"rev": self.work["rev"], "plan": self.plan, **body})

    def save(self, **body):
        self.work |= ok(self.put(**body))

    def read_again(self, **body):
        ok(self.post("sheets", **body))
        return self.load()

    def box(self, name):
        return next(box for box in self.plan["layout"] if box["name"] == name)

    def download(self, format, path):
        response = self.post("download", format=format)
        assert response.status_code == 200, response.text
        path.write_bytes(response.content)
        return path

    def poll_until(self, is_there):
        while not is_there(solve := self.get("solve")):
            assert solve["running"], solve
            time.sleep(0.05)
        return solve
