"""Waste sorts as they arrive. Each ward collects 100 t, so a material's tonnes are its percentage."""

import pytest

from inventory import InputError

RECIPE = """
    year = "2022/23"
    year_starts = "07-01"
    geography = "wards.csv"
    inputs.waste = { value = "100 t/year", kind = "rate" }
    [sources.homes]
    collected = "waste"
    would_burn = 1
    factors = "wang-2023"
    material = "combined"
    moisture = "composition"
    composition = { from = "sorts.csv", column = "Mass", date_column = "Date" }
"""
# By mass North is 25% paper. The mean of its two sorts' shares would be 45%.
SORTS = """Date,Ward,Material,Mass (kg)
2022-08-01,North,Paper,8
2022-08-01,North,Food,2
2023-06-30,N,paper.,3
2023-06-30,N,food,31
2023-06-30,N,Total,34
2023-02-01,South,food,56
2022-06-30,South,paper,1000
"""


@pytest.fixture
def run(project, write):
    write("wards.csv", "region,name,parent\nT,Town,\nN,North,T\nS,South,T")

    def run_sorts(sorts, recipe=RECIPE):
        write("sorts.csv", sorts)
        return project.run(write("sorted.toml", recipe))

    return run_sorts


def paper(run):
    table = run.burned(["material", "region"])
    return table["collected"][table["material"] == "paper"].tolist()


@pytest.mark.parametrize("heading", ["Ward", "Suburb"])
def test_sorts_are_pooled_by_mass_within_each_region_and_year(run, heading):
    pooled = run(SORTS.replace("Ward", heading))
    assert paper(pooled) == pytest.approx([25, 0])
    account = pooled.inputs().set_index("input").loc["homes.composition"]
    assert (account["rows"], account["rows_used"]) == (7, 5)


def test_a_region_with_no_sort_takes_the_pool_of_the_others_with_a_warning(run):
    pooled = run(SORTS.replace("2023-02-01", "2024-02-01"))
    assert paper(pooled) == pytest.approx([25, 25])
    assert "no composition of its own for South" in " ".join(pooled.warnings())


def test_sorts_without_regions_serve_everywhere(run):
    sorts = "Date,Material,Mass,Unit\n2022-08-01,paper,500,g\n2022-08-01,food,1.5,kg"
    assert paper(run(sorts)) == pytest.approx([25, 25])


def test_moisture_is_pooled_by_dry_mass(run):
    """30 kg with 50% of water and 20 kg with 100% hold 30 kg of dry matter."""
    sorts = "Date,Material,Mass,Moisture\n2022-08-01,food,30,50%\n2022-09-01,food,20,100%"
    assert run(sorts).emissions(pollutants="PM2.5")["avoided"][0] == pytest.approx(200 * 0.6 * 6.86e-3)


def test_copied_rows_and_unread_dates_get_a_warning(run):
    assert "identical" in " ".join(run(SORTS + "2023-02-01,South,food,56").warnings())
    assert "`Date`" in " ".join(run(SORTS, RECIPE.replace(', date_column = "Date"', "")).warnings())


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("food,56", "food,", "row 7.*blank or negative"),
        ("food,56", "food,-1", "row 7.*blank or negative"),
        ("food,56", "food,0", "`South` have no mass"),
        ("2023-02-01", "soon", "row 7.*cannot be read as a date"),
        ("South,food", ",food", "row 7.*Ward is blank"),
        ("South,food", "Suth,food", "Suth"),
        ("(kg)", "(%)", "percentages"),
        ("202", "201", "no sorts for 2022/23, only for 2011/12, 2012/13"),
    ],
)
def test_faulty_sorts_are_refused(run, old, new, cause):
    with pytest.raises(InputError, match=cause):
        run(SORTS.replace(old, new))


def test_masses_without_a_column_are_refused_with_the_cure(run):
    with pytest.raises(InputError, match=r'column = "Mass"'):
        run(SORTS, RECIPE.replace(', column = "Mass", date_column = "Date"', ""))
