"""Installation, the documented commands, and the direction of imports."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import textwrap
from pathlib import Path

import pytest
from helpers import ROOT, executable

import flpgen


def test_the_public_api_is_whole_and_documented():
    manual = (ROOT / "docs/python.md").read_text()
    for name in flpgen.__all__:
        assert getattr(flpgen, name) and re.search(rf"`{name}\b", manual), name


def test_the_contributors_examples_are_the_projects_own_code():
    source = "".join(path.read_text() for path in (ROOT / "flpgen").rglob("*.py"))
    examples = blocks("contributing.md", "python")
    assert examples and all(textwrap.dedent(example).strip() in source for example in examples)


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)


@pytest.mark.parametrize("script", blocks("solvers.md", "sh"), ids=lambda script: script.splitlines()[0])
def test_the_commands_for_each_solver(script, tmp_path):
    folders = [Path(executable(name)).parent for name in ("cbc", "glpsol", "lp_solve")]
    (tmp_path / "bin").mkdir()
    for name, command in (("python", sys.executable), ("flpgen", f"{sys.executable} -m flpgen")):
        (tmp_path / "bin" / name).write_text(f'#!/bin/sh\nexec {command} "$@"\n')
        (tmp_path / "bin" / name).chmod(0o755)
    path = os.pathsep.join(map(str, [tmp_path / "bin", *folders, os.defpath]))
    done = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", script],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert re.search(r"^valid: cost 37\.(79|8)", done.stdout, re.MULTILINE)


def test_the_readmes_commands(tmp_path):
    """As after its install line: this environment is active. Long proofs and the whole grid are cut short."""
    use = (ROOT / "README.md").read_text().partition("## Use")[2]
    anywhere, in_a_clone = re.findall(r"```sh\n(.*?)```", use, re.DOTALL)
    script = f"{anywhere}ln -s '{ROOT}/instances' .\n{in_a_clone}"
    path = os.pathsep.join([str(Path(sys.executable).parent), os.defpath])
    script = script.replace("library build out/study", "library build out/study m3 --noise 0")
    script = script.replace("solve brewery", "solve brewery --time-limit 1").replace("export m6", "export m3")
    script = script.replace("check m6", "check m3")
    subprocess.run(["bash", "-eo", "pipefail", "-c", script], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)
    assert {path.name for path in tmp_path.glob("out/*")} >= {
        "m6.sol",
        "plant.json",
        "brewery.png",
        "brewery.csv",
        "study",
    }


def test_the_python_example_runs(tmp_path):
    example, _ = blocks("python.md", "python")
    assert subprocess.check_output([sys.executable, "-c", example], cwd=tmp_path, text=True).startswith("optimal")


def test_the_example_with_an_own_rule_prints_what_it_says(tmp_path):
    _, example = blocks("python.md", "python")
    printed = subprocess.check_output([sys.executable, "-c", example], cwd=tmp_path, text=True)
    assert printed.startswith("True") and example.endswith(f"# {printed}")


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
        assert sorted(site.rglob("*")) == before and list(tmp_path.glob("flpgen-cache-*/*/*/*.nbc"))
