"""The manual's links lead somewhere, and it names the flags that the commands have."""

import re

import pytest
import typer

from benchmarks.data import ROOT
from harembed.cli.main import app

README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").rglob("*.md"))]
CODE_BLOCK = re.compile(r"^ *```.*?^ *```", re.DOTALL | re.MULTILINE)
COMMAND = re.compile(r"(?:^|`|\| )harembed ([a-z]+) ([^`#\n]*)", re.MULTILINE)
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def prose(page):
    return CODE_BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """The file and the anchor of each relative link."""
    for link in re.findall(r"\]\(([^):]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def flags(command):
    return {flag for option in command.params for flag in option.opts + option.secondary_opts}


@pytest.fixture(scope="module")
def commands():
    return typer.main.get_command(app).commands


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists()
        if anchor:
            assert anchor in anchors(target), f"{target.name} has no such heading"


def test_the_readme_leads_to_every_page():
    linked = {target for target, _ in links(README)}
    assert set(PAGES) - linked == {README}


@each_page
def test_the_commands_shown_have_the_flags_shown(page, commands):
    text = page.read_text(encoding="utf-8").replace("\\\n", "")
    for name, arguments in COMMAND.findall(text):
        for flag in FLAG.findall(arguments):
            assert flag in flags(commands[name]), f"{name} has no such flag"


def test_every_flag_is_in_the_manual(commands):
    named = {flag for page in PAGES for flag in FLAG.findall(page.read_text(encoding="utf-8"))}
    for command in commands.values():
        for option in command.params:
            if option.param_type_name == "option" and "-o" not in option.opts:
                assert named & set(option.opts), f"No page names {option.opts}"
