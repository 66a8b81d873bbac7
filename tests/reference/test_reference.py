"""The product against the reference calculator, and the calculator against sums done by hand."""

import ast
from pathlib import Path

import pytest

from tests.reference.calculator import calculate
from tests.reference.comparison import CALCULATED, compare_seed

BATCH = 50


@pytest.mark.parametrize("first", range(0, 150, BATCH))
def test_the_product_agrees_on_random_recipes(project, tmp_path, first):
    verdicts = [compare_seed(project, seed, tmp_path / str(seed)) for seed in range(first, first + BATCH)]
    assert [verdict.fault for verdict in verdicts if verdict.fault] == []
    # Agreeing only on refusals would show little.
    assert sum(verdict.outcome == CALCULATED for verdict in verdicts) > BATCH / 2


def test_the_calculator_gives_a_sum_done_by_hand(write):
    """Ash keeps 365 t of the 1,095 t, so it burns 1 t a day, and Birch 2 t.

    In January Ash burns 31 t less a ban of half, and a fifth of what is left is collected: 12.4 t.
    A tenth of the 15.5 t that the ban prevents moves to the other 334 days.
    """
    write("regions.csv", "region,parent\nland,\nash,land\nbirch,land")
    write("people.csv", "region,people (person)\nash,1\nbirch,7")
    write("factors.csv", "material,pollutant,value,unit,basis\nmixed,CO,50,g/kg,dry")
    recipe = """
        year = 2024
        geography = "regions.csv"
        inputs.people = { from = "people.csv" }
        inputs.waste = { value = "1095 t/year", allocate_by = "people", by_region = { ash = "1 t/day" } }
        sources.home = { burned = "waste", factors = "factors.csv", moisture = "25 %" }
        measures = [
            { kind = "collection", share = "20 %", months = [1] },
            { kind = "ban", regions = ["ash"], compliance = "50 %", months = [1], shifted = "10 %" },
        ]
    """
    figures = calculate(write("recipe.toml", recipe))
    assert figures["ash", "home", 1, "CO"] == pytest.approx(12.4 / 1.25 * 0.05)
    assert figures["ash", "home", 2, "burned"] == pytest.approx(28 + 1.55 * 28 / 334)
    assert figures["birch", "home", 1, "burned"] == pytest.approx(62 * 0.8)


def test_the_calculator_sums_a_log_as_done_by_hand(write):
    """The second ticket is a copy, and the last is of another year. Homes add 1 t a day."""
    tickets = ["1,2024-01-09,ash,9", "1,2024-01-09,ash,9", "2,2024-03-01,ash,4", "3,2023-03-01,ash,50"]
    write("log.csv", "\n".join(["id,date,region,load (t)", *tickets]))
    write("factors.csv", "material,pollutant,value,unit,basis\nmixed,CO,50,g/kg,total")
    recipe = """
        year = 2024
        geography = { region = "ash" }
        inputs.homes = { value = "1 t/day", kind = "rate" }
        sources.all = { burned = "homes + debris", factors = "factors.csv" }

        [inputs.debris]
        from = "log.csv"
        sum = "load"
        columns.load = {}
        date_column = "date"
        id_column = "id"
    """
    figures = calculate(write("recipe.toml", recipe))
    assert [figures["ash", "all", month, "burned"] for month in (1, 2, 3)] == pytest.approx([40, 28, 35])


def test_the_calculator_gives_a_programmes_financial_year_by_hand(write):
    """Of the three tickets, only March's 30 t is in 2022/23. Its sorts are a quarter paper by mass."""
    write("regions.csv", "region\nash")
    write("tickets.csv", "region,date,net (t)\nash,2022-06-30,7\nash,2023-03-01,30\nash,2023-07-01,9")
    sorts = "2022-07-01,ash,paper,10\n2023-06-30,ash,wood,30\n2023-07-01,ash,wood,500"
    write("sorts.csv", f"date,region,material,mass (kg)\n{sorts}")
    write("factors.csv", "material,pollutant,value,unit\npaper,CO,40,g/kg\nwood,CO,80,g/kg")
    recipe = """
        year = "2022/23"
        year_starts = "07-01"
        geography = "regions.csv"
        inputs.trucked = { from = "tickets.csv", sum = "net", columns = { net = {} }, date_column = "date" }
        [sources.home]
        collected = "trucked"
        would_burn = "50 %"
        factors = "factors.csv"
        composition = { from = "sorts.csv", column = "mass", date_column = "date" }
    """
    figures = calculate(write("recipe.toml", recipe))
    assert figures["ash", "home", 3, "collected"] == pytest.approx(30)
    assert sum(figures["ash", "home", month, "CO"] for month in range(1, 13)) == pytest.approx(15 * 0.07)


def test_only_the_comparison_imports_the_product():
    importers = set()
    for path in Path(__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom) and "inventory" in ast.unparse(node):
                importers.add(path.name)
    assert importers == {"comparison.py", "__main__.py"}
