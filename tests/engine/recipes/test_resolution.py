"""Resolved inputs and sources are reused only while nothing that they rest on has changed."""

import pytest


def carbon_monoxide(run):
    return run.emissions(pollutants="CO")["emissions"].item()


@pytest.mark.parametrize(
    ("name", "text", "tonnes"),
    [
        ("people.csv", "region,people\nN1,100\nN2,300\nS1,1600", 100),
        ("factors.csv", "material,pollutant,value,unit\nmixed,CO,70,g/kg", 70),
        ("mix.csv", "material,fraction\npaper,1", 40),
        ("survey.csv", "region,people\nN1,300", 60),
    ],
)
def test_a_changed_file_is_read_again(scenario, write, name, text, tonnes):
    write("survey.csv", "region,people\nN1,100")
    recipe = 'inputs.people.override = "survey.csv"'
    assert carbon_monoxide(scenario(recipe)) == pytest.approx(50)
    write(name, text)
    assert carbon_monoxide(scenario(recipe)) == pytest.approx(tonnes)


def test_a_second_run_has_the_same_notices(scenario, write):
    write("people.csv", "region,people\nN1,100\nN2,300")
    first, second = (scenario('inputs.people.missing = "zero"') for _ in range(2))
    assert "counts as zero" in " ".join(second.notices)
    assert [(notice, notice.subjects) for notice in first.notices] == [
        (n, n.subjects) for n in second.notices
    ]
