"""The manual's examples run, in order, in one empty folder per page.

A comment above a block changes that: `file: NAME` saves it, `printed` expects it in the output so far,
`installs` runs only its last command, and `not run` leaves it alone.
"""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
MANUAL = sorted((ROOT / "docs").glob("*.md"))
PAGES = [*sorted(ROOT.glob("[A-Z]*.md")), ROOT / "data" / "README.md", *MANUAL]
BLOCK = re.compile(r"(?:<!-- ([^\n]*) -->\n+)?^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
NEEDS_CENSUS = re.compile(r"""run[ (]"?us-|extends = "us-""")


def examples(page):
    return [
        (mark, language, text)
        for mark, language, text in BLOCK.findall(page.read_text("utf-8"))
        if mark != "not run" and (mark or language in ("sh", "python"))
    ]


def run_line(cli, line):
    program, *arguments = shlex.split(line, comments=True)
    assert program == "inventory", line
    saved_as = arguments.pop() if ">" in arguments else None
    outcome = cli(*(argument for argument in arguments if argument != ">"))
    assert outcome.code == 0, f"{line}\n{outcome.out}{outcome.err}"
    if saved_as:
        Path(saved_as).write_text(outcome.out, "utf-8")
    return outcome.out


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.name)
def test_the_examples_run(page, cli, write, request):
    if any(NEEDS_CENSUS.search(text) for _, _, text in examples(page)):
        request.getfixturevalue("shared")
    if "municipalities-2011" in page.read_text("utf-8"):
        for published in (request.getfixturevalue("shared") / "data" / "south-africa").iterdir():
            Path(published.name).symlink_to(published)
    printed, names = "", {}
    for mark, language, text in examples(page):
        if mark.startswith("file: "):
            write(mark.removeprefix("file: "), text)
        elif mark == "printed":
            assert text in printed
        elif mark == "installs":
            printed += run_line(cli, text.rpartition("&& .venv/bin/")[2])
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        else:
            lines = text.replace("\\\n", " ").splitlines()
            printed += "".join(run_line(cli, line) for line in lines if line.strip() and line[0] != "#")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in MANUAL if f"docs/{page.name}" not in readme] == []
