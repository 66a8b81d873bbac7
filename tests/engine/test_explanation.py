import pytest


def values(run, region, pollutant):
    return {step.name: step.value for step in run.explain(region, pollutant).steps}


def test_autauga_follows_table_2_of_the_nei_method(national):
    steps = {step.name: step for step in national.explain("01001", "CO").steps}
    printed = {
        "combustible waste_per_person": 0.354,
        "waste_per_person": 0.420,
        "burners": 5501,
        "combustible burned": 1947.4,
        "mixed: factor per combustible mass": 100.8,
        "CO": 98.087,
    }
    assert {name: steps[name].value for name in printed} == pytest.approx(printed, rel=0.002)
    assert "Table 3" in steps["mixed: factor"].source
    assert steps["national_population"].source.startswith("Inferred")


def test_each_measure_has_its_step(base):
    run = base.with_measures(
        [
            {"kind": "switch", "materials": "paper", "share": 0.5, "to": "pellets", "fuel_ratio": 0.5},
            {"kind": "collection", "share": 0.2},
            {"kind": "ban", "regions": "N", "compliance": 0.5},
            {"kind": "ban", "regions": "S"},
        ]
    )
    found = values(run, "Ash", "CO")
    names = [
        "burned",
        "measure 3 (ban)",
        "burned after bans",
        "burned after collections",
        "burned after switches",
    ]
    assert [found[name] for name in names] == pytest.approx([100, 50, 50, 40, 35])
    assert "measure 4 (ban)" not in found
    assert [found[f"{m}: emissions"] for m in ("paper", "plastic", "pellets")] == pytest.approx(
        [0.4, 1.2, 0.05]
    )
    assert found["CO"] == pytest.approx(1.65)


def test_a_parent_region_sums_its_parts(base):
    found = values(base, "North", "HCl")
    assert [found[name] for name in ("people", "rate", "coverage", "7647010")] == pytest.approx(
        [400, 1, 37.5, 1.2]
    )


def test_it_reads_the_stored_run_and_not_the_files(base, project, tmp_path):
    for path in tmp_path.glob("*.csv"):
        path.unlink()
    assert values(project.get("base"), "S1", "CO")["CO"] == pytest.approx(30)
