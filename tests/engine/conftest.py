"""A small world whose every figure can be checked by hand."""

import textwrap

import pytest

FILES = {
    "regions.csv": """
        region,name,parent,level
        X,Land,,country
        N,North,X,province
        S,South,X,province
        N1,Ash,N,town
        N2,Birch,N,town
        S1,Cedar,S,town
    """,
    "people.csv": "region,people\nN1,100\nN2,300\nS1,600",
    "mix.csv": """
        material,fraction,combustible,moisture
        paper,0.5,1,0.25
        plastic,0.3,1,0
        glass,0.2,0,
    """,
    "factors.csv": """
        material,pollutant,value,unit
        paper,CO,40,g/kg
        plastic,CO,100,g/kg
        plastic,HCl,10,g/kg
        pellets,CO,10,g/kg
    """,
    # 1,000 t burned: 100, 300 and 600 t. CO is 0.5 × 40 + 0.3 × 100 = 50 g/kg, so 50 t.
    "base.toml": """
        year = 2020
        geography = "regions.csv"
        [inputs]
        people = { from = "people.csv", unit = "person" }
        rate = "1 t/person/year"
        [sources.homes]
        scc = "2610030000"
        burned = "people * rate"
        composition = "mix.csv"
        factors = "factors.csv"
    """,
}


@pytest.fixture
def world(write):
    for name, text in FILES.items():
        write(name, text)


@pytest.fixture
def base(world, project, tmp_path):
    return project.run(tmp_path / "base.toml")


@pytest.fixture
def scenario(world, project, write):
    """Runs the base recipe with these lines added."""
    return lambda text: project.run(write("scenario.toml", 'extends = "base.toml"\n' + textwrap.dedent(text)))
