"""Installation outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from helpers import ROOT, executable
from web.client import Server, Tab, ok


def install(way, python, source):
    """From a copy of the checkout, which is gone afterwards."""
    for name in ("flpgen", "instances"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    if way == "wheel":
        subprocess.run([python, "-m", "build", "--no-isolation", source], check=True, cwd=source.parent)
        [target] = source.glob("dist/*.whl")
    else:
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        for command in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Copy"]):
            subprocess.run([executable("git"), *command], cwd=source, check=True)
        target = f"git+{source.as_uri()}"
    flags = ["--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed"]
    subprocess.run([python, "-m", "pip", "install", *flags, target], check=True, cwd=source.parent)
    shutil.rmtree(source)


def check_serving(command, folder, env):
    """The page is whole, and its solver finds the installed flpgen."""
    server = Server([], folder, command=[command], env=env, cwd=folder)
    try:
        static = ROOT / "flpgen/web/static"
        for file in filter(Path.is_file, static.rglob("*")):
            assert server.api.get(f"/static/{file.relative_to(static)}").content == file.read_bytes()
        assert Tab(server, bundled="joinery").work["today"]
        ok((tab := Tab(server, bundled="workshop")).post("solve", seconds=60))
        assert tab.poll_until(lambda solve: not solve["running"])["status"] == "optimal"
    finally:
        server.kill()


@pytest.mark.slow
@pytest.mark.first
def test_installed_outside_the_checkout_it_compiles_once_and_writes_nothing_there(tmp_path):
    """The environments borrow our dependencies, but not our editable flpgen, and need no network.

    Both lie in the same place in turn, so that the tests need only this one cold compilation. The home folder cannot be
    written, so the cache goes among the temporary files.
    """
    (tmp_path / "home").write_text("a file, in which no folder can be made")
    env = {key: value for key, value in os.environ.items() if key not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    env |= {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1", "PYTHONPATH": ""}

    def run(*arguments):
        command = [tmp_path / "env/bin/flpgen", *arguments]
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, check=True)

    for way, compilations in (("wheel", 1), ("git", 0)):
        subprocess.run([sys.executable, "-m", "venv", "--clear", "--without-pip", tmp_path / "env"], check=True)
        [site] = (tmp_path / "env").glob("lib/python*/site-packages")
        (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
        install(way, tmp_path / "env/bin/python", tmp_path / "source")
        assert (site / "flpgen/_instances/instance.schema.json").exists()
        for file in site.rglob("*.py"):
            os.utime(file, (0, 0))  # Some releases of numba know a source by its time.
        before = sorted(site.rglob("*"))
        solved = run("solve", "fo7", "--time-limit", "8")
        assert solved.stderr.count("compiling") == compilations and "optimal" in solved.stdout
        assert run("export", "hp").stdout.endswith("ENDATA\n")
        assert " subset_1" in run("export", "hp", "--subsets", "3").stdout
        assert "cost    82.2569" in run("solve", "m6").stdout
        check_serving(tmp_path / "env/bin/flpgen", tmp_path, env)
        assert sorted(site.rglob("*")) == before and list(tmp_path.glob("flpgen-cache-*/*/*/*.nbc"))
