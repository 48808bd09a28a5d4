"""The manual's examples run, its links lead somewhere, and it names the whole ROS surface."""

import re
import shlex

import pytest

from damped_consensus_ros import cli
from damped_consensus_ros.core.faults import Cause
from damped_consensus_ros.scenario import parse_scenario
from support.imports import PACKAGE, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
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
        elif program == "ros2" and words[0] == "launch":
            source = (ROOT / "launch" / words[2]).read_text()
            assert all(f'"{word.partition(":=")[0]}"' in source for word in words[3:]), line


@each_page()
def test_every_link_leads_to_a_file_and_a_heading(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", FENCE.sub("", page.read_text())):
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    assert [
        page.name for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()
    ] == []


def test_the_nodes_page_has_every_parameter():
    source = "".join(path.read_text() for path in (ROOT / PACKAGE / "nodes").glob("*.py"))
    rows = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/nodes.md").read_text(), re.MULTILINE)
    declared = set(re.findall(r'\.declare\(\s*"(\w+)"', source))
    assert "scenario" in declared
    assert declared <= set(rows)


def test_every_cause_of_an_abort_is_explained():
    manual = "".join(page.read_text() for page in PAGES)
    assert [cause for cause in Cause if f"`{cause.name.lower()}`" not in manual] == []
