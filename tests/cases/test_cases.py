"""Small inputs in the forms that publishers use. Each folder has a recipe, and its result worked out by hand.

`expected.toml` gives the CO total `co_t` and the words of a `notice`. With `refusal`, an error that has those
words is right too, and is the only right outcome if nothing else is given.
"""

import tomllib
from pathlib import Path

import pytest

CASES = sorted(path.parent for path in Path(__file__).parent.glob("*/expected.toml"))


def total_co(outcome):
    return sum(float(row["emissions"]) for row in outcome.rows if row["pollutant"] == "CO")


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_case(cli, case, request):
    if 'extends = "us-' in (case / "recipe.toml").read_text(encoding="utf-8"):
        request.getfixturevalue("shared")
    expected = tomllib.loads((case / "expected.toml").read_text(encoding="utf-8"))
    outcome = cli("run", case / "recipe.toml", "--name", "case", "--unit", "t", "--format", "csv")
    # The folder's name must not pass for a word of the message.
    said = " ".join(outcome.err.replace(str(case), "").split())
    if outcome.code or not expected.keys() & {"co_t", "notice"}:
        assert (outcome.code, "refusal" in expected) == (2, True), said
        assert [word for word in expected["refusal"] if word not in said] == []
        return
    assert [word for word in expected.get("notice", ()) if word not in said] == []
    if "co_t" in expected:
        assert total_co(outcome) == pytest.approx(expected["co_t"], rel=1e-6)
    again = cli("run", "case", "--name", "again", "--unit", "t", "--format", "csv")
    assert total_co(again) == total_co(outcome)
