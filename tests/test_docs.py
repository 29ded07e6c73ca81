"""The manual's links resolve, and its list of commands is complete."""

import re
from pathlib import Path

import pytest

from config.cli import own_commands

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text(encoding="utf-8"), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    for link in re.findall(r'(?:\]\(|src=")(?!\w+:)([^)"\s]+)', prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_resolves(page):
    assert list(broken_links(page)) == []


def test_a_missing_file_or_heading_is_noticed(tmp_path):
    page = tmp_path / "a.md"
    page.write_text(
        "# What `verify` does\n```\n# Comment\n```\n"
        '[1](#what-verify-does) [2](a.md#comment) [3](b.md) [4](https://example.org) <img src="c.png">'
    )
    assert list(broken_links(page)) == ["a.md#comment", "b.md", "c.png"]


def test_every_command_has_a_row():
    listed = re.findall(r"^\| `(\w+)", prose(ROOT / "docs" / "commands.md"), re.MULTILINE)
    assert own_commands().keys() - set(listed) == set()
