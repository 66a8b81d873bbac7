"""`import` without `--kind`."""

import pytest

from tests.small_runs import small_run


# 13001 burns 1,500 of the 2,000 short tons, and 75% comply unless the table says otherwise.
@pytest.mark.parametrize(
    ("table", "burned"),
    [
        ("county\n13001", 500 + 1500 * 0.25),
        ("county,material,compliance\n13001,mixed,80%", 500 + 1500 * 0.2),
        ("county,level,effective,lifted\n13001,Stage 2,2016-05-01,2018-06-01", 500 + 1500 * 0.25),
        (
            "county,start,end,coverage\n13001,2017-01-01,2017-06-30,40%\n13001,2017-07-01,2017-12-31,40%",
            500 + 1500 * (1 - 0.75 * 0.4),
        ),
    ],
)
def test_a_table_of_bans_is_recognised(cli, project, write, table, burned):
    write("bans.csv", table)
    assert "is read as: measures" in cli("import", "bans.csv", "--name", "bans").err
    run = small_run(project, measures=[{"kind": "ban", "from": "bans"}])
    assert run.burned()["burned"].sum() == pytest.approx(burned)


def test_a_dated_table_of_numbers_is_activity(cli, write):
    write("people.csv", "county,counted,people\n01001,2017-04-01,1000\n13001,2017-04-01,3000")
    assert "is read as: activity" in cli("import", "people.csv", "--name", "people").err


def test_a_wrong_guess_points_to_the_kind(cli, write):
    write("bans.csv", "county,material\n13001,paper")
    outcome = cli("import", "bans.csv", "--name", "bans")
    assert outcome.code == 2
    assert "was read as: composition. If that is wrong, give its kind (--kind)" in outcome.err
    assert cli("import", "bans.csv", "--name", "bans", "--kind", "measures").code == 0
