"""A small geography whose figures can be worked out by hand.

town     province  people  burned (0.1 t each)  PM2.5 (10 g/kg)  CO (40 g/kg)
Ash 011  North 01  1,000   100 t                1 t              4 t
Birch 012  North   3,000   300 t                3 t              12 t
MARKUP 021  South  6,000   600 t                6 t              24 t
"""

import json

MARKUP = "<script>alert(1)</script><img src=x onerror=alert(2)>"

REGIONS = f"""region,name,parent,level
01,North,,province
02,South,,province
011,Ash,01,town
012,Birch,01,town
021,{MARKUP},02,town
"""
PEOPLE = "region,people\n011,1000\n012,3000\n021,6000\n"
FACTORS = "material,pollutant,value,unit\nmixed,PM25-PRI,10,g/kg\nmixed,CO,40,g/kg\n"
NOTICE = "The people were counted in <b>winter</b>."
RECIPE = f"""
title = "The valley"
year = 2020
geography = "regions.csv"
unit = "t"
notices = ["{NOTICE}"]

[inputs]
people = {{ from = "people.csv", column = "people", unit = "person" }}

[inputs.rate]
value = "0.1 t/person/year"
low = "0.05 t/person/year"
high = "0.2 t/person/year"
source = "A survey"

[sources.household]
burned = "people * rate"
factors = "factors.csv"
"""
SOUTH_WEST_CORNERS = {"011": (0, 0), "012": (0.1, 0), "021": (0, -0.1)}


def write_recipe(folder, name="valley", shapes=tuple(SOUTH_WEST_CORNERS), edit=lambda text: text):
    """`shapes` are the towns that have a boundary."""
    for file, text in {"regions.csv": REGIONS, "people.csv": PEOPLE, "factors.csv": FACTORS}.items():
        (folder / file).write_text(text)
    boundaries = ""
    if shapes:
        features = [_square(code, *SOUTH_WEST_CORNERS[code]) for code in shapes]
        (folder / f"{name}.geojson").write_text(
            json.dumps({"type": "FeatureCollection", "features": features})
        )
        boundaries = f'boundaries = "{name}.geojson"\n'
    path = folder / f"{name}.toml"
    path.write_text(edit(boundaries + RECIPE))
    return path


def write_recipe_with_a_gap(folder):
    """Ash burns only wood, which has no factor for PM2.5."""
    switch = '[[measures]]\nkind = "switch"\nregions = ["011"]\nshare = "100 %"\nto = "wood"\n'
    path = write_recipe(folder, edit=lambda text: f'{text}material = "paper"\n{switch}')
    (folder / "factors.csv").write_text(FACTORS.replace("mixed", "paper") + "wood,CO,20,g/kg\n")
    return path


def write_recipe_with_yard_waste(folder):
    """Leaves add a tenth to each figure, and brush a fifth."""
    yard = "".join(
        f'[sources.{source}]\nburned = "people * rate * {share}"\n'
        f'factors = "yard.csv"\nmaterial = "{material}"\n'
        for source, material, share in (("leaves", "leaf", 0.1), ("brush", "brush", 0.2))
    )
    (folder / "yard.csv").write_text(
        FACTORS.replace("mixed", "leaf") + "brush,PM25-PRI,10,g/kg\nbrush,CO,40,g/kg\n"
    )
    return write_recipe(folder, edit=lambda text: text + yard)


def _square(code, x, y):
    ring = [[x, y], [x + 0.1, y], [x + 0.1, y + 0.1], [x, y + 0.1], [x, y]]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {"type": "Feature", "properties": {"region": code}, "geometry": geometry}
