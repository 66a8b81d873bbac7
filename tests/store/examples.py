"""Small made-up datasets and runs in which every field has a value that is not its default."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace

import numpy as np

from inventory.model.accounts import Account, LeftOut, Reading, Reason
from inventory.model.activity import Activity, ActivityColumn, Caption, Place
from inventory.model.areas import NO_AREA, Area, Pieces
from inventory.model.boundaries import Boundaries
from inventory.model.datasets import Dataset
from inventory.model.estimates import Estimate
from inventory.model.factors import Component, Composition, Factor, FactorTable, Fuel
from inventory.model.measures import Measure
from inventory.model.pollutants import Pollutant
from inventory.model.regions import Geography, Succession
from inventory.model.runs import (
    DEFAULT,
    AppliedFactor,
    BurnedMass,
    Calculation,
    Input,
    Material,
    Override,
    Profiles,
    RegionalMixes,
    RegionalValues,
    Result,
    Source,
)
from inventory.notices import Notice

AWKWARD = 'Doña Ana\'s "%s ?"; DROP TABLE runs; --\t\\N\r\n🔥'
HALF_AND_HALF = (0.5, *[0.0] * 10, 0.5)


def texts(*cells):
    return np.array(cells, dtype=object)


LEFT_OUT = (LeftOut(Reason.WHERE, 3, "kind", ("", "a, b")), LeftOut(Reason.TOTALS, 1))


def geography():
    """Its parent sorts after its children."""
    content = Geography.build(
        ["001", "002", "003", "NA"],
        ["North", AWKWARD, "South", "Namibia"],
        ["NA", "NA", "NA", ""],
        ["district", "district", "district", "country"],
        aliases=["N", "", "", "NAM"],
        optional=[False, False, True, False],
        successions=[
            Succession("009", "001", 0.25, False, "Old North", "ON"),
            Succession("010", "002", 1.0, True),
        ],
    )
    content = replace(
        content, boundaries="shapes", code_system="iso3", within="NA", also_levels=texts("zone", "", "", "")
    )
    return Dataset(
        "districts",
        content,
        "A made-up map",
        (Notice("One notice.", is_caveat=True, regions=["002", "001"]), Notice(AWKWARD)),
    )


def activity(first=0.1 + 0.2, years=(2017.0, np.nan, 2018.0)):
    plain = np.zeros(3, bool)
    columns = (
        ActivityColumn("people", "person", np.array([first, np.nan, 1e300]), plain, None),
        ActivityColumn(
            "share", "", np.array([5e-324, -2.0, 0.0]), np.array([True, False, True]), texts("a", "", "1")
        ),
        ActivityColumn("class", "", None, plain, texts("007", "NULL", AWKWARD)),
        ActivityColumn(
            "blank",
            "",
            np.full(3, np.nan),
            plain,
            texts("", "", ""),
            captions=(Caption(Place.TITLE, "In tonnes"),),
        ),
    )
    content = Activity(
        np.array([2, 3, 7]), texts("001", "1.0", "001"), years and np.array(years), columns, "District"
    )
    return Dataset("people", replace(content, reading=Reading(LEFT_OUT, "people", "material")))


def factors():
    rows = (
        Factor(
            "paper",
            "NOX",
            1.5,
            "g/kg",
            0.0,
            "dry",
            "flaming",
            "B",
            "NO",
            "NOx",
            "3 lb/ton",
            True,
            "Table 1",
            AWKWARD,
        ),
        Factor("paper", "CO", None, "g/kg"),
        Factor("glass", "CO", 0.0, "g/kg", citation="Table 1"),
    )
    return Dataset(
        "burns", FactorTable(rows, (Fuel("paper", 0.4, "Wet.", True, 0.7, 0.01), Fuel("glass"))), "Table 1"
    )


def composition():
    parts = (
        Component("paper", 0.75, 1.0, 2.5, 0.0, True, "Table 2", "A note", "001", 0.01, 0.4, "paper"),
        Component("paper", 0.25),
    )
    return Dataset("bins", Composition(parts))


def boundaries():
    return Dataset("shapes", Boundaries(("002", "001"), (b"\x01\x03\x00\x00\x00\x00", bytes(range(256)))))


def applied(material, pollutant, kg_per_kg, phase="whole"):
    value = kg_per_kg * 1000 if kg_per_kg else None
    return AppliedFactor(
        material, pollutant, kg_per_kg, value, "g/kg", None, "total", phase, 1.0, material, "", "", False, ""
    )


def burning(mass_kg, pattern, yearly_shares):
    shares = np.array(yearly_shares)[:, :, None] * np.array(HALF_AND_HALF)
    return BurnedMass(np.array(mass_kg)[:, None], np.array(pattern), shares[..., None])


def run(name="base", scale=1.0):
    """A run and its datasets. The regions are out of order on purpose: 002, 003, 001.

    source  SCC         kg in 002  kg in 003  kg in 001   burned as
    yard    2610030000  1,000      skipped    2,000       001: paper 50%, wood 25%, glass 25%; 002: wood 50%
    barrel  2610030000  0          skipped    4,000       wood
    tyres   none        500        0          0           rubber
    """
    place = geography()
    yard = Source(
        name="yard",
        scc="2610030000",
        formula="people * rate",
        date="",
        monthly=HALF_AND_HALF,
        materials=(
            Material("paper", 0.5, 1.0, 0.8, 0.4, True, "Table 2", 0.01, 0.4, "paper"),
            Material("wood", 0.25, 0.5),
            Material("glass", 0.25, 0.0),
        ),
        factor_set="burns",
        factors=(
            applied("paper", "CO", 0.01, "flaming"),
            applied("paper", "CO", 0.03, "smouldering"),
            applied("wood", "CO", 0.1),
            AppliedFactor(
                "paper",
                "NOX",
                0.002,
                5.0,
                "% of CO",
                0.5,
                "dry",
                "flaming",
                0.7,
                "mixed",
                "CO",
                "B",
                True,
                "Table 1",
                "burns",
            ),
            applied("paper", "SO2", 0.0),
        ),
        composition="bins",
        citation=AWKWARD,
        category="4.C.2",
        oxidation=0.58,
        mixes=RegionalMixes(np.array([1, 0, 0]), np.array([[0.5, 0.25, 0.25], [0.0, 1.0, 0.0]]), ("", "002")),
        profiles=Profiles(np.array([1, 1, 0]), np.eye(12)[[6, 2]], ("", "002")),
        months_table="months.csv",
        months_citation=AWKWARD,
        follows_logs=True,
    )
    barrel = Source(
        "barrel",
        "2610030000",
        "rate",
        "",
        HALF_AND_HALF,
        (Material("wood", 1.0),),
        "burns",
        (applied("wood", "CO", 0.05),),
    )
    tyres = Source(
        "tyres",
        "",
        "pile",
        "2017-01-31",
        HALF_AND_HALF,
        (Material("rubber", 1.0),),
        "burns",
        (applied("rubber", "SO2", 0.02),),
    )
    inputs = [
        Input(
            "rate", "kg/person/year", estimates={DEFAULT: Estimate(2.0, 1.0, 3.0), 0: Estimate(4.0, sd=0.5)}
        ),
        Input(
            "people",
            "person",
            regional=RegionalValues(
                np.array([500.0, np.nan, 0.1]),
                np.array([3, DEFAULT, 0]),
                np.array([1 / 3, 1.0, 1.0]),
                np.eye(12)[[4, 0, 11]],
                np.array([7, 0, 2]),
            ),
            is_share=True,
            allocate_by="rate",
            table="people, column people",
            citation="A count",
            inferred=True,
            overrides=(
                Override("survey.csv, column people", "A survey", (3,), 2012),
                Override("recount.csv, column people", "", (0,)),
            ),
            ranged_rows=(1,),
            growth="1 %/year",
            base_year=2010,
        ),
        Input("a_step", "", formula="people * rate"),
    ]
    ban = {"compliance": Estimate(0.6, 0.5, 0.9), "coverage": Estimate(1.0), "shifted": Estimate(0.0)}
    measures = (
        Measure(
            2,
            "ban",
            ban,
            ("002", "001"),
            ("yard",),
            ("paper", "glass"),
            (12, 1),
            citation="A by-law",
            start="12-15",
            end="2018-01-31",
        ),
        Measure(
            1,
            "collection",
            {"would_burn": Estimate(1.0), "mass": Estimate(1e6, sd=10.0)},
            site="managed",
            climate="tropical-dry",
            oxidised=0.1,
            captured=0.5,
            diesel_l_per_t=5.0,
        ),
        Measure(3, "switch", {"share": Estimate(0.3), "fuel_ratio": Estimate(1.5)}, to="wood"),
    )
    pollutants = [
        Pollutant("SO2", "Sulfur dioxide"),
        Pollutant("CO", "Carbon monoxide", "CO", True, True, "VOC", ("monoxide", "630-08-0")),
        Pollutant("NOX", "Nitrogen oxides", aliases=("NOx",)),
    ]
    calculation = Calculation(
        title=AWKWARD,
        year=2017,
        unit="t",
        geography=place.content,
        regions=np.array([1, 2, 0]),
        inputs={item.name: item for item in inputs},
        sources=(yard, barrel, tyres),
        measures=measures,
        pollutants={pollutant.code: pollutant for pollutant in pollutants},
        accounts=(
            Account("people", "people", 2, LEFT_OUT, "District", "share", "person", 2017, 0.1),
            Account("yard.factors", "burns", 3, is_bundled=True),
        ),
    )
    burned = (
        burning([1000.0 * scale, np.nan, 2000.0 * scale], [1, 0, 0], [[0.5, 0.25, 0.25], [0.0, 0.5, 0.0]]),
        burning([0.0, np.nan, 4000.0 * scale], [0, 0, 0], [[1.0]]),
        burning([500.0 * scale, 0.0, 0.0], [0, 0, 0], [[1.0]]),
    )
    result = Result(
        calculation,
        burned,
        (
            Notice("Second.", pollutants=["CO"], inputs=["rate"], sources=["yard"]),
            Notice(AWKWARD),
            Notice("First.", is_caveat=True),
        ),
        name,
        recipe='title = "x"\n',
        baseline="other@2",
        changes="measures = []",
    )
    return result, [factors(), place, activity(), composition(), boundaries()]


def split_run():
    """`run`, with a quarter of 002 in a town that burns as 001 does. The town and 001 are a plan area."""
    result, datasets = run("split")
    areas = Pieces(
        np.array([0, 0, 1, 2]),
        np.array([0.25, 0.75, 1.0, 1.0]),
        (Area("plan", "Metro"), Area("town", AWKWARD)),
        {"plan": np.array([0, NO_AREA, NO_AREA, 0]), "town": np.array([1, NO_AREA, NO_AREA, NO_AREA])},
    )
    patterns = np.array([[0, 1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]])
    burned = tuple(replace(b, piece_pattern=own) for b, own in zip(result.burning, patterns, strict=True))
    return replace(result, calculation=replace(result.calculation, areas=areas), burning=burned), datasets


def wide_run(name, count):
    """A run in which each of `count` regions burns 1 t and emits 0.05 t of CO."""
    codes = [f"{number:07}" for number in range(count)]
    place = Dataset(f"grid-{count}", Geography.build(codes, codes, [""] * count, ["cell"] * count))
    source = Source(
        "barrel",
        "",
        "mass",
        "",
        HALF_AND_HALF,
        (Material("wood", 1.0),),
        "burns",
        (applied("wood", "CO", 0.05),),
    )
    pollutants = {"CO": Pollutant("CO", "Carbon monoxide")}
    calculation = Calculation(
        "Wide", 2017, "t", place.content, np.arange(count), {}, (source,), (), pollutants
    )
    return Result(calculation, (burning([1000.0] * count, [0] * count, [[1.0]]),), name=name), [place]


def exactly(value):
    """A form of a model value that is equal only where every type, order and bit is."""
    if is_dataclass(value):
        return {field.name: exactly(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, Notice):
        return str(value), value.is_caveat, value.subjects
    if isinstance(value, Mapping):
        return [(exactly(key), exactly(item)) for key, item in value.items()]
    if isinstance(value, tuple):
        return tuple(map(exactly, value))
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, repr(value.tolist()) if value.dtype == object else value.tobytes()
    return repr(value)
