"""Runs small enough to work out by hand.

By default two counties of 1,000 and 3,000 people burn half a short ton each: 500 and 1,500 short tons.
"""

import csv
import tempfile
from pathlib import Path

import tomli_w

HOUSEHOLD = "2610030000"
PEOPLE = {"01001": 1000, "13001": 3000}
POUNDS_PER_TON = {"PM25-PRI": 30, "PM10-PRI": 40, "CO": 80, "71432": 2}
AWKWARD_NAMES = ["=1+1", "<b>&", 'a,"b"!']


def small_run(
    project,
    *,
    people=PEOPLE,
    names=None,
    factors=POUNDS_PER_TON,
    composition=None,
    source=None,
    sources=None,
    inputs=None,
    files=None,
    name="small",
    **recipe,
):
    """`factors` are lb/ton by pollutant, or by material and pollutant. `sources` vary the default source.

    `files` are the rows of more CSV files, by their names without `.csv`.
    """
    by_material = factors if isinstance(next(iter(factors.values())), dict) else {"mixed": factors}
    tables = {
        "places": [
            ("region", "name"),
            *zip(people, names or [f"Place {code}" for code in people], strict=True),
        ],
        "people": [("region", "people"), *people.items()],
        "factors": [
            ("material", "pollutant", "value", "unit"),
            *((material, *row, "lb/ton") for material, own in by_material.items() for row in own.items()),
        ],
        "mix": composition or [],
        **(files or {}),
    }
    default = {"scc": HOUSEHOLD, "burned": "people * rate", "factors": "factors.csv"}
    default |= {"composition": "mix.csv"} if composition else {}
    content = {
        "title": "A small run",
        "year": 2017,
        "unit": "short_ton",
        "geography": "places.csv",
        "inputs": {
            "people": {"from": "people.csv", "column": "people", "unit": "person", "missing": "skip"},
            "rate": "0.5 short_ton/person/year",
            **(inputs or {}),
        },
        "sources": {
            title: {key: value for key, value in (default | changes).items() if value is not None}
            for title, changes in (sources or {"household": source or {}}).items()
        },
        **recipe,
    }
    with tempfile.TemporaryDirectory() as folder:
        for stem, rows in tables.items():
            with (Path(folder) / f"{stem}.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows(rows)
        path = Path(folder) / "recipe.toml"
        path.write_text(tomli_w.dumps(content), encoding="utf-8")
        return project.run(path, name=name)


def surveyed_run(project, **recipe):
    """A survey doubles the rate in 13001, so that county burns 3,000 short tons."""
    rate = {
        "value": "0.5 short_ton/person/year",
        "source": "The default",
        "override": {"from": "survey.csv", "unit": "short_ton/person/year", "source": "Our survey"},
    }
    survey = [("region", "rate", "low", "high"), ("13001", 1, 0.8, 1.2)]
    return small_run(project, inputs={"rate": rate}, files={"survey": survey}, name="surveyed", **recipe)


def carbon_run(project, **recipe):
    """01001 burns plastics and 13001 paper, both dry and half carbon. Each ton gives 1.1 tons of CO2."""
    mix = [
        ("region", "material", "fraction", "moisture", "carbon", "fossil", "degradable"),
        ("01001", "plastics", 1, 0, 0.5, 1, 0),
        ("13001", "paper", 1, 0, 0.5, 0, 0.4),
    ]
    source = {"scc": None, "category": "4.C.2", "oxidation": "60 %"}
    factors = {"PM25-PRI": 30, "CH4": 2, "N2O": 0}
    return small_run(project, factors=factors, composition=mix, source=source, **recipe)


def ban(*regions, compliance="75 %", **keys):
    return {"kind": "ban", "regions": list(regions), "compliance": compliance, **keys}


def half_covered_run(project, **ban_keys):
    """Half paper and half rubber, with CO for both and benzene for paper only. 01001 burns no paper."""
    return small_run(
        project,
        factors={"paper": {"CO": 80, "71432": 2}, "rubber": {"CO": 40}},
        composition=[("material", "fraction"), ("paper", 0.5), ("rubber", 0.5)],
        measures=[ban("01001", compliance="100 %", materials=["paper"], **ban_keys)],
    )
