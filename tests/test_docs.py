"""Keeps the manual true, without building a database."""

import re
import runpy
import shlex
from pathlib import Path

import click
import pytest

from probewave._cli import cli

ROOT = Path(__file__).parents[1]
MANUAL = sorted(ROOT.glob("docs/*.md"))
PAGES = [ROOT / "README.md", *MANUAL, *sorted(ROOT.glob("scenario/**/README.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def spans(page):
    return [" ".join(span.split()) for span in re.findall(r"`([^`]+)`", prose(page))]


def links(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        yield (page.parent / file).resolve() if file else page, anchor


def anchors(page):
    """As GitHub makes them."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def commands(page):
    """The arguments of each probewave command in a code block, or with a flag in running text."""
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    code = "".join(text for language, text in blocks if language not in ("python", "sql"))
    lines = code.replace("\\\n", " ").splitlines()
    lines += [span for span in spans(page) if " --" in span and "--help" not in span]
    for line in lines:
        for command in re.split(r" && | >> ", line):
            if found := re.search(r"(?:^|bin/)probewave (.*)", command):
                yield shlex.split(found[1], comments=True)


def parse(arguments):
    command = cli
    while isinstance(command, click.Group):
        name, *arguments = arguments
        command = command.get_command(click.Context(command), name)
        assert command, f"no command {name}"
    command.make_context(name, arguments)


def flags(command):
    found = {flag for parameter in command.params for flag in parameter.opts}
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            found |= flags(command.get_command(context, name))
    return found


def test_the_schema_page_is_that_of_the_database():
    script = runpy.run_path(str(ROOT / "docs" / "write_schema.py"))
    assert script["PAGE"].read_text(encoding="utf-8") == script["page"](), "run `make docs`"


def test_the_readme_lists_every_page():
    assert set(MANUAL) <= {file for file, _ in links(ROOT / "README.md")}


@each_page
def test_links_lead_to_files_and_headings(page):
    for file, anchor in links(page):
        assert file.exists()
        assert not anchor or anchor in anchors(file)


@each_page
def test_commands_parse(page):
    for arguments in commands(page):
        parse(arguments)


def test_commands_are_found_in_all_their_forms():
    found = [" ".join(arguments) for page in PAGES for arguments in commands(page)]
    assert "demo --corridor" in found  # in a table
    assert "build --db i80.duckdb" in found  # after &&
    assert any(command.endswith("spark.executor.memory=8g") for command in found)  # two lines
    assert sum(command.endswith("--penetration 0.1") for command in found) == 2  # cron, systemd


@each_page
def test_flags_in_running_text_exist(page):
    # Those of the benchmarks, SUMO and systemctl.
    foreign = {"--help", "--only", "--repeats", "--against", "--human-readable-time", "--now"}
    named = {
        word for span in spans(page) for word in span.split() if re.fullmatch(r"--[\w-]+", word)
    }
    assert named - flags(cli) - foreign == set()


@each_page
def test_paths_in_the_checkout_exist(page):
    inside = re.compile(r"(app|benchmarks|loaders|sql|tests|udfs)/[\w./-]*")
    paths = [word for span in spans(page) for word in span.split() if inside.fullmatch(word)]
    assert [path for path in paths if not (ROOT / path).exists()] == []
