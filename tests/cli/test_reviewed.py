"""A recipe's `reviewed`, and the wording of warnings for a report's reader."""

import ast
import re
import tomllib
from pathlib import Path

import pytest

import inventory
from inventory.bundled import DATA
from inventory.errors import InputError
from tests.small_runs import ban, small_run

TWINS = {"house": {}, "copy": {}}
REASON = "Two <b>districts</b> of the same size."
INSTRUCTION = re.compile(
    r"(?:^|[.;:,] )(?:add|check|confirm|correct|delete|give|head|replace|save|set|use|write) "
    r"|\. To \w+|`inventory ",
    re.IGNORECASE,
)


def test_a_reviewed_warning_becomes_a_caveat_that_the_report_gives_with_its_reason(cli, project, tmp_path):
    small_run(project, sources=TWINS, reviewed={"mass-counted-twice": REASON})
    assert "counted twice" not in cli("show", "small").err
    (row,) = [r for r in cli("notices", "small", "--format", "csv").rows if r["code"] == "mass-counted-twice"]
    assert (row["kind"], row["notice"].endswith(f"Reviewed: {REASON}")) == ("caveat", True)
    cli("report", "small", "small.html")
    front = (tmp_path / "small.html").read_text("utf-8").partition('id="appendix"')[0]
    assert front.count("Two &lt;b&gt;districts&lt;/b&gt; of the same size.") == 1
    assert "may be counted twice" in front


def test_a_scenario_inherits_reviews_and_adds_its_own(project, write, tmp_path):
    notices = [{"text": "An old survey.", "code": "old-survey"}, "Act on it."]
    base = small_run(project, sources=TWINS, notices=notices, reviewed={"mass-counted-twice": REASON})
    assert base.with_measures([ban("13001")]).warnings() == ["An old survey.", "Act on it."]
    recipe = 'extends = "small"\nreviewed = { old-survey = "It was redone." }\n[[measures]]\nkind = "ban"'
    rule = project.run(write("rule.toml", recipe))
    assert (rule.warnings(), rule.baseline.label) == (["Act on it."], "small@1")
    rule.report(tmp_path / "rule.html", against=base)
    page = (tmp_path / "rule.html").read_text("utf-8")
    assert (page.count("An old survey."), page.count("It was redone.")) == (1, 1)


def test_a_code_that_matches_no_warning_is_named(project):
    *_, warning = small_run(project, sources=TWINS, reviewed={"counted-twice": REASON}).warnings()
    assert "names `counted-twice`" in warning
    assert warning.endswith("Its warnings: `mass-counted-twice`.")


@pytest.mark.parametrize(
    ("reviewed", "cause"), [({"a-b": " "}, "give the reason"), ({"A B": "x"}, "not a code")]
)
def test_a_review_needs_a_code_and_a_reason(project, reviewed, cause):
    with pytest.raises(InputError, match=cause):
        small_run(project, reviewed=reviewed)


def stored_notices():
    """The code and the fixed words of each notice that making a run can give."""
    package = Path(inventory.__file__).parent
    folders = (
        "readers",
        "api/recipes",
        "engine/activity",
        "engine/recipes",
        "engine/factors",
        "engine/measures",
    )
    files = {file for folder in folders for file in (package / folder).rglob("*.py")}
    for file in files - set((package / "readers/lab").glob("*.py")):
        for call in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "notify":
                code = next(keyword.value for keyword in call.keywords if keyword.arg == "code")
                texts = (node.value for node in ast.walk(call.args[0]) if isinstance(node, ast.Constant))
                yield getattr(code, "value", None), "_" + "_".join(map(str, texts))
    for file in DATA.rglob("*.toml"):
        yield from re.findall(r'code = "(.*?)", text = "(.*)"', file.read_text("utf-8"))


def test_every_notice_that_instructs_the_analyst_has_a_wording_for_the_reader():
    wordings = tomllib.loads((DATA / "reader_warnings.toml").read_text("utf-8"))
    instructing = {
        code for code, text in stored_notices() if isinstance(code, str) and INSTRUCTION.search(text)
    }
    assert "ban-undated" in instructing
    assert instructing - wordings.keys() == set()
    assert [code for code, text in wordings.items() if INSTRUCTION.search(text)] == []


def test_an_export_does_not_replace_a_table_that_the_run_read(cli, project, write):
    small_run(project)
    table = write("people.csv", "region,people\n01001,1000\n")
    refused = cli("export", "small", table)
    assert (refused.code, "give the export another name" in refused.err) == (2, True)
    assert table.read_text().startswith("region,people")
