"""Lists as regulators paste them. The codes are the Census Bureau's."""

import httpx
import pytest

from tests.web.conftest import Served

OHIO = "39"
BUTLER, DELAWARE, FRANKLIN, LAKE, MEDINA, WARREN, WASHINGTON = (
    *("39017", "39041", "39049", "39085", "39103", "39165", "39167"),
)


@pytest.fixture(scope="module")
def match(national, tmp_path_factory):
    served = Served(tmp_path_factory.mktemp("nation") / "inventory.db")
    served.project.save(national)
    with httpx.Client(base_url=served.url, trust_env=False, timeout=60) as client:

        def ask(text, area):
            body = {"baseline": national.name, "area": area, "text": text}
            answer = client.post("/api/regions", json=body).json()
            return answer["found"], [problem["text"] for problem in answer["problems"]]

        yield ask
    served.stop()


@pytest.mark.parametrize("area", [OHIO, None])
@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("Butler County, Ohio, Lake County, Ohio", []),
        ("Butler County\tOhio\nLake County\tOhio", []),
        ("County\tState\r\nButler\tOH\r\nLake\tOH\r\n", []),
        ("Ohio\tButler\nOhio\tLake", []),
        ("Ohio: Butler, Lake", []),
        ("Butler and Lake Counties, Ohio.", []),
        ("Butler County (OH); Lake County (OH)", []),
        ("39017\tButler County\tOhio\n39085\tLake County\tOhio", []),
        ("Butler County, Ohio\nWaren County, Ohio\nLake County, Ohio", ["Waren County, Ohio"]),
        ("Butler County, Ohio, Waren County, Ohio, Lake County, Ohio", ["Waren County, Ohio"]),
        ("Ohio\tButler\nOhio\tWaren\nOhio\tLake", ["Waren, Ohio"]),
        ("017\t39\n39085\t39", []),
        ("Ohio\n39017\n39085", ["Ohio"]),
    ],
)
def test_a_state_beside_its_counties_only_says_where_they_are(match, text, left, area):
    assert match(text, area) == ([BUTLER, LAKE], left)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("Medina and Warren Counties.", [MEDINA, WARREN]),
        ("Butler County, Lake County, and Warren County", [BUTLER, LAKE, WARREN]),
        ("(1) Butler County; (2) Lake County; and (3) Warren County.", [BUTLER, LAKE, WARREN]),
        ("(a) Butler County (b) Lake County", [BUTLER, LAKE]),
        ("1. Butler\n2. Lake\n• Warren", [BUTLER, LAKE, WARREN]),
        ("in the counties of Butler, Lake & Medina", [BUTLER, LAKE, MEDINA]),
        ("Franklin, Washington, Delaware", [FRANKLIN, WASHINGTON, DELAWARE]),
        ("BUTLER AND LAKE COUNTIES", [BUTLER, LAKE]),
        ("Ohio", [OHIO]),
    ],
)
def test_a_rules_wording_gives_all_of_its_counties(match, text, found):
    assert match(text, OHIO) == (found, [])


@pytest.mark.parametrize(
    ("text", "found", "left"),
    [
        ("Lewis and Clark and Missoula Counties", ["30049", "30063"], []),
        ("Ohio, Indiana, and Kentucky", [OHIO, "18", "21"], []),
        ("Ohio, Kentuky, Texas", [], ["Ohio, Texas", "Kentuky, Texas"]),
        ("39 42", [OHIO, "42"], []),
        ("Cuyahoga County, Pennsylvania", ["39035"], ["Pennsylvania"]),
        ("Delaware and Cuyahoga Counties", ["39035"], ["Delaware"]),
        ("Cuyahoga, Delaware, Geauga", ["39035", "39055"], ["Delaware"]),
        ("Cuyahoga\t50", ["39035"], ["50"]),
        ("Ohio, except Cuyahoga and Geauga", [], ["Ohio, except Cuyahoga and Geauga"]),
    ],
)
def test_in_the_nation_a_doubtful_state_is_left_for_the_user(match, text, found, left):
    assert match(text, None) == (found, left)
