"""The manual: its commands run as printed, its links lead somewhere, and it stays short."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import ezdxf
import pytest
from helpers import ROOT, cli, executable

import flpgen

README, DOCS = ROOT / "README.md", ROOT / "docs"
PAGES = [README, *sorted(DOCS.rglob("*.md"))]
MOST_WORDS, MOST_WORDS_ON_FIGURES = 22_000, 2_200
FENCE = re.compile(r"^```(\w+)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def blocks(page, language):
    return [code for kind, code in FENCE.findall(page.read_text()) if kind == language]


@pytest.fixture
def shell(tmp_path):
    """Runs a script as a reader would: in a clone, with flpgen's environment active. Gives all that it printed."""
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    (tmp_path / "out").mkdir()

    def run(script, exit_code=0, first_on_path=()):
        path = os.pathsep.join(map(str, [*first_on_path, Path(sys.executable).parent, os.defpath]))
        done = subprocess.run(
            ["bash", "-eo", "pipefail", "-c", script],
            cwd=tmp_path,
            env=os.environ | {"PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert done.returncode == exit_code, done.stdout
        return done.stdout

    return run


def follow(guide, shell):
    """Each line that a guide shows must be printed by the commands just above it. A final `...` stands for anything."""
    printed, shown = "", 0
    for kind, code in FENCE.findall((DOCS / "guides" / guide).read_text()):
        if kind == "sh":
            printed = shell(code, exit_code=1 if "# exits with 1" in code else 0)
        elif kind == "python":
            printed = shell(f"python -c {shlex.quote(code)}")
        else:
            for line in code.splitlines():
                pattern = re.escape(line.removesuffix("...")) + ("" if line.endswith("...") else "$")
                assert re.search(f"^{pattern}", printed, re.MULTILINE), (line, printed)
                shown += 1
    assert shown >= 4


def test_the_guide_to_exporting(shell, tmp_path):
    follow("export.md", shell)
    assert (tmp_path / "out/hp.png").read_bytes().startswith(b"\x89PNG")


def test_the_guide_to_benchmarks(shell, tmp_path):
    follow("benchmark.md", shell)
    results = tmp_path / "out/small/bench/highs-60s"
    assert (results / "results.csv").read_text().count(",optimal,") == 4 and (results / "profile.svg").exists()
    assert ">mine</text>" in (results.parent / "solvers-60s.svg").read_text()


def test_the_guide_to_a_plant(shell, tmp_path):
    follow("plant.md", shell)
    assert (tmp_path / "out/new.png").read_bytes().startswith(b"\x89PNG")
    assert len(ezdxf.readfile(tmp_path / "out/new.dxf").modelspace().query("LWPOLYLINE")) >= 13


def test_the_readmes_commands(shell, tmp_path):
    """All but the two that install."""
    _, _, use = blocks(README, "sh")
    assert "valid: cost 37." in shell(use)
    assert {path.name for path in tmp_path.glob("out/*")} == {"m3.sol", "plant.json", "brewery.png", "brewery.csv"}


SOLVER_SCRIPTS = blocks(DOCS / "reference/solvers.md", "sh")
#: Those that every release of CBC should run.
CBC_SCRIPTS = [script for script in SOLVER_SCRIPTS if "cbc " in script and "--priorities" not in script]


def assert_m3_is_solved(folder):
    assert re.match(r"valid: cost 37\.(79|8)", cli("check", "m3", folder / "m3.sol").stdout)


@pytest.mark.parametrize("script", SOLVER_SCRIPTS, ids=lambda script: " ".join(script.split()[3:12]))
def test_the_commands_for_each_solver(script, shell, tmp_path):
    for needed, name in (("/usr/bin/cbc", "cbc"), ("glpsol", "glpsol"), ("lp_solve", "lp_solve")):
        if needed in script:
            executable(name)
    shell(script)
    assert_m3_is_solved(tmp_path)


@pytest.mark.parametrize("script", CBC_SCRIPTS, ids=["file", "pipe"])
def test_the_systems_cbc_takes_the_same_commands(script, shell, tmp_path):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/cbc").symlink_to(executable("cbc"))
    shell(script, first_on_path=[tmp_path / "bin"])
    assert_m3_is_solved(tmp_path)


def test_the_public_api_is_whole_and_documented():
    manual = (DOCS / "reference/python.md").read_text()
    for name in flpgen.__all__:
        assert getattr(flpgen, name) and re.search(rf"`{name}\b", manual), name


def test_the_python_example_runs(tmp_path):
    example, _ = blocks(DOCS / "reference/python.md", "python")
    assert subprocess.check_output([sys.executable, "-c", example], cwd=tmp_path, text=True).startswith("optimal")


def test_the_example_with_an_own_rule_prints_what_it_says(tmp_path):
    _, example = blocks(DOCS / "reference/python.md", "python")
    printed = subprocess.check_output([sys.executable, "-c", example], cwd=tmp_path, text=True)
    assert printed.startswith("True") and example.endswith(f"# {printed}")


def test_the_contributors_examples_are_the_projects_own_code():
    source = "".join(path.read_text() for path in (ROOT / "flpgen").rglob("*.py"))
    examples = blocks(DOCS / "contributing.md", "python")
    assert examples and all(textwrap.dedent(example).strip() in source for example in examples)


def prose(page):
    return FENCE.sub("", page.read_text())


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """The file and anchor of each link or picture within the project."""
    for target in re.findall(r'(?:\]\(|src=")([^)"]+)', prose(page)):
        if "://" not in target:
            file, _, anchor = target.partition("#")
            yield (page.parent / file).resolve() if file else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_and_anchors_lead_somewhere(page):
    for file, anchor in links(page):
        assert file.exists(), file
        assert not anchor or anchor in anchors(file), (file, anchor)


def test_the_readme_lists_every_page():
    assert set(PAGES) - {file for file, _ in links(README)} == {README}


def test_the_manual_stays_short():
    words = {page: len(page.read_text().split()) for page in PAGES}
    assert sum(words.values()) - words[README] <= MOST_WORDS
    assert words[DOCS / "performance.md"] <= MOST_WORDS_ON_FIGURES
