"""The manual's examples run, its links lead somewhere, and its reference is current."""

import json
import re
import shlex
import subprocess
import sys

import pytest

from damped_consensus_ros import cli
from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.scenario import parse_scenario
from support.imports import PACKAGE, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def blocks(page, language):
    return [code for found, code in FENCE.findall(page.read_text()) if found == language]


def each_page(language=None):
    pages = [page for page in PAGES if language is None or blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page("python")
def test_the_python_examples_run_in_order(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in blocks(page, "python"):
        exec(compile(code, page.name, "exec"), names)


@each_page("yaml")
def test_the_yaml_examples_are_scenarios(page):
    for text in blocks(page, "yaml"):
        assert parse_scenario(text, page.name).names


@each_page("bash")
def test_the_commands_take_the_arguments_shown(page):
    for line in "".join(blocks(page, "bash")).splitlines():
        program, *words = shlex.split(line, comments=True) or [""]
        if program == "damped-consensus":
            assert cli._parser(words).parse_args(words)
        elif program == "make":
            assert f"\n{words[0]}:" in (ROOT / "Makefile").read_text()
        elif program == "ros2" and words[0] == "launch" and "/" in words[1]:
            assert (ROOT / words[1]).exists()
        elif program == "ros2" and words[0] == "launch":
            source = (ROOT / "launch" / words[2]).read_text()
            assert all(f'"{word.partition(":=")[0]}"' in source for word in words[3:]), line


def leads_somewhere(link, page):
    file, _, anchor = link.partition("#")
    target = page.parent / file if file else page
    return target.exists() and (not anchor or anchor in anchors(target))


@each_page()
def test_every_link_leads_to_a_file_and_a_heading(page):
    links = re.findall(r"\]\((?!https?:)([^)]+)\)", FENCE.sub("", page.read_text()))
    assert [link for link in links if not leads_somewhere(link, page)] == []


def test_every_page_that_the_code_names_exists():
    folders = (PACKAGE, "benchmarks", "config", "examples", "launch", ".github")
    files = (f for folder in folders for f in (ROOT / folder).rglob("*.*"))
    texts = (f.read_text() for f in files if f.suffix in (".py", ".yaml", ".yml"))
    links = {link for text in texts for link in re.findall(r"docs/[\w/]+\.md(?:#[\w-]+)?", text)}
    assert links
    assert [link for link in links if not leads_somewhere(link, PAGES[0])] == []


@pytest.mark.parametrize("name", ["architecture.md", "planner.md", "theory.md"])
def test_every_source_file_that_a_page_names_exists(name):
    files = [path.as_posix() for top in (PACKAGE, "test") for path in (ROOT / top).rglob("*.py")]
    files += [path.as_posix() for path in ROOT.glob("*.py")]
    named = re.findall(r"`([\w/]+\.py)`", (ROOT / "docs" / name).read_text())
    assert named
    assert [each for each in named if not any(file.endswith(f"/{each}") for file in files)] == []


def test_the_readme_lists_every_page():
    paths = (page.relative_to(ROOT).as_posix() for page in PAGES[1:])
    assert [path for path in paths if f"({path})" not in PAGES[0].read_text()] == []


def test_the_reference_is_current_and_needs_no_ros():
    script = (
        "import runpy, sys; sys.modules['rclpy'] = sys.modules['launch'] = None;"
        f"sys.argv.append('--check'); runpy.run_path({str(ROOT / 'docs/generate')!r})"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")


def test_the_api_reference_has_every_released_name():
    page = (ROOT / "docs/reference/api.md").read_text()
    released = json.loads((ROOT / "test/release/surface.json").read_text())["api"]
    for line in filter(re.compile(r"[\w.]+").fullmatch, released):
        owner, name = line.split(".")[-2:]
        assert (f"\n{owner}.{name}(" if owner[0].isupper() else f"`{line}`") in page


def test_every_cause_of_an_abort_is_explained():
    page = (ROOT / "docs/reference/ros.md").read_text()
    assert [cause for cause in Cause if f"| `{cause.name.lower()}` |" not in page] == []
