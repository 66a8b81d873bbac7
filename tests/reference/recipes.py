"""Reads a recipe and its tables for the reference calculator, in the few forms that the generator writes."""

import csv
import datetime as dt
import tomllib
from pathlib import Path
from typing import NamedTuple

# Every quantity becomes a float in tonnes, years and people.
MASSES = {"g": 1e-6, "kg": 1e-3, "t": 1, "kt": 1e3, "lb": 0.45359237e-3, "short_ton": 0.90718474}
UNITS = MASSES | {"year": 1, "day": 1 / 365, "person": 1, "ha": 1, "pile": 1, "%": 0.01, "1": 1}


class Refused(Exception):
    """The manual says that the recipe is an error."""


class Year(NamedTuple):
    """A calendar year, or a financial one (programmes.md, "Financial years")."""

    start: int
    first_month: int = 1

    def of(self, day: dt.date) -> int:
        """The start of the year of this kind that holds the day."""
        return day.year if day.month >= self.first_month else day.year - 1

    def day(self, month: int, day: int) -> dt.date:
        return dt.date(self.start if month >= self.first_month else self.start + 1, month, day)

    @property
    def leap_day(self) -> dt.date | None:
        after = self.day(2, 28) + dt.timedelta(1)
        return after if after.month == 2 else None


def unit_of(quantity) -> str:
    return str(quantity).partition(" ")[2] or "1"


def number(quantity) -> float:
    above, *below = unit_of(quantity).split("/")
    value = float(str(quantity).split()[0]) * UNITS[above]
    for unit in below:
        value /= UNITS[unit]
    return value


def listed(value) -> list:
    return value if isinstance(value, list) else [value]


def long_form(value, key: str) -> dict:
    return value if isinstance(value, dict) else {key: value}


def read_table(folder: Path, table) -> list[dict]:
    """The rows that `where` chooses, without their blank cells. A header's unit moves into each cell."""
    table, rows = long_form(table, "from"), []
    with (folder / table["from"]).open(encoding="utf-8") as file:
        for cells in csv.DictReader(file):
            row = {}
            for header, cell in cells.items():
                name, _, unit = header.rstrip(")").partition(" (")
                if cell:
                    row[name] = f"{cell} {unit}".strip()
            if all(row.get(name) in listed(wanted) for name, wanted in table.get("where", {}).items()):
                rows.append(row)
    return rows


class Geography:
    def __init__(self, folder: Path, geography):
        rows = [geography] if isinstance(geography, dict) else read_table(folder, geography)
        self.codes = {row[key]: row["region"] for row in rows for key in ("region", "name") if key in row}
        self.parents = {row["region"]: row.get("parent") for row in rows}
        self.smallest = [region for region in self.parents if region not in self.parents.values()]
        self.areas: dict[str, set[str]] = {}  # the regions that each touches
        self.pieces = {region: [(1.0, frozenset())] for region in self.smallest}  # the rest comes first

    def split(self, folder: Path, areas: dict) -> None:
        """Each row is a piece of every region within the one that it names (plans.md, "Areas")."""
        for row in read_table(folder, areas):
            names = frozenset(row[column] for column in areas["levels"].values() if column in row)
            for region in self.within([row["region"]]):
                share = number(row.get("share", 1))
                rest, _ = self.pieces[region][0]
                if share > rest + 1e-9:
                    raise Refused("the shares of a region pass 100%")
                self.pieces[region][0] = (rest - share, frozenset())
                self.pieces[region].append((share, names))
                for name in names:
                    self.areas.setdefault(name, set()).add(region)

    def upwards(self, region: str) -> list[str]:
        """The region, its parent and so on."""
        return [region, *self.upwards(self.parents[region])] if region in self.parents else []

    def within(self, names) -> list[str]:
        """The smallest regions within those named. No names means all."""
        codes = {code for name in names or [] for code in self.areas.get(name) or [self.codes[name]]}
        return [region for region in self.smallest if not codes or codes & set(self.upwards(region))]

    def nearest(self, region: str, holders) -> str | None:
        return next((code for code in self.upwards(region) if code in holders), None)


def read_recipe(path: Path) -> dict:
    """A recipe with all that it extends (plans.md, "What a scenario may change")."""
    own = tomllib.loads(path.read_text("utf-8"))
    recipe = {"inputs": {}, "sources": {}, "measures": []}
    if "extends" in own:
        recipe = read_recipe(path.parent / own["extends"]) | {"changed_inputs": set(own.get("inputs", {}))}
    if "regions" in own:
        for measure in recipe["measures"]:
            measure["optional"] = True
        for old in recipe["inputs"].values():
            old.setdefault("allocate_over", recipe.get("regions", []))
    for name, new in own.get("inputs", {}).items():
        recipe["inputs"][name] = amended(recipe["inputs"].get(name, {}), long_form(new, "value"))
    for name, new in own.get("sources", {}).items():
        old = recipe["sources"].pop(name, {})
        if new is False:
            for measure in recipe["measures"]:
                if name in measure.get("sources", []):
                    measure["sources"].remove(name)
            continue
        for pair in ({"material", "composition"}, {"date", "monthly"}):
            if pair & new.keys():
                old = {key: value for key, value in old.items() if key not in pair}
        recipe["sources"][name] = old | new
    recipe["measures"] = [each for each in recipe["measures"] if each.get("sources") != []] + own.get(
        "measures", []
    )
    return recipe | {
        key: own[key] for key in ("areas", "year", "year_starts", "geography", "regions") if key in own
    }


def amended(old: dict, new: dict) -> dict:
    if new.keys() & {"value", "from", "formula"}:
        old = {}
    inherited = [] if new.get("override") == [] else old.get("override", [])
    return (old | new) | {
        "by_region": old.get("by_region", {}) | new.get("by_region", {}),
        "override": inherited + listed(new.get("override", [])),
    }
