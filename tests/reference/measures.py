"""Bans, collections and switches, one day at a time (plans.md, "Measures")."""

import calendar
import datetime as dt
from collections import defaultdict
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tests.reference.recipes import Geography, Refused, Year, number, read_table

DEFAULTS = {"compliance": 0.75, "coverage": 1, "shifted": 0, "would_burn": 1, "fuel_ratio": 1}


class Heap(NamedTuple):
    """One material that one source burns in one region."""

    region: str
    source: str
    material: str
    combustible: float
    piece: int = 0  # of the region
    areas: frozenset[str] = frozenset()  # those that the piece lies in


Burning = dict[Heap, dict[dt.date, float]]  # tonnes on each day


@cache
def days_of(year: Year) -> list[dt.date]:
    """The 365 days of a year. A leap day counts as one with 28 February."""
    plain = (dt.date(2001, 1, 1) + dt.timedelta(step) for step in range(365))
    return [year.day(day.month, day.day) for day in plain]


@dataclass
class Rule:
    """A measure, or one row of its table."""

    keys: dict
    regions: set[str]
    year: Year
    whole: set[str] = field(default_factory=set)  # the regions that it names, and not just an area within

    def __post_init__(self):
        self.kind = self.keys["kind"]
        self.amounts = DEFAULTS | {
            key: number(self.keys[key]) for key in (*DEFAULTS, "share", "mass") if key in self.keys
        }
        self.days = {day for day in days_of(self.year) if self.in_force(day)}
        if (leap_day := self.year.leap_day) and self.in_force(leap_day):
            self.days |= {self.year.day(2, 28), leap_day}
        self.seasonal = not self.days.issuperset(days_of(self.year))

    def in_force(self, day: dt.date) -> bool:
        if not self.names("months", day.month):
            return False
        start, end, today = str(self.keys.get("start", "")), str(self.keys.get("end", "")), day.isoformat()
        if len("05-01") not in (len(start), len(end)):  # years or dates
            return start <= today[: len(start)] and today[: len(end)] <= end
        start, end, today = start or "01-01", end or "12-31", today[5:]
        crosses_new_year = start > end
        if not calendar.isleap(day.year):
            start, end = start.replace("02-29", "02-28"), end.replace("02-29", "02-28")
        return today >= start or today <= end if crosses_new_year else start <= today <= end

    def names(self, key: str, item) -> bool:
        return item in self.keys.get(key, [item])

    def reaches(self, heap: Heap) -> bool:
        if self.kind == "switch" and (heap.material == self.keys["to"] or not heap.combustible):
            return False
        return (
            heap.region in self.regions
            and (heap.region in self.whole or not heap.areas.isdisjoint(self.keys["regions"]))
            and self.names("sources", heap.source)
            and self.names("materials", heap.material)
        )


def read_rules(
    folder: Path, measure: dict, geography: Geography, regions: list[str], year: Year
) -> list[Rule]:
    """A measure's rules that are in force somewhere in the run, on some day of its year."""
    rows = [measure]
    if "from" in measure:
        rows = [measure | row | {"regions": [row["region"]]} for row in read_table(folder, measure)]
    rules = [Rule(row, set(geography.within(row.get("regions"))) & set(regions), year) for row in rows]
    for rule in rules:
        named = rule.keys.get("regions")
        rule.whole = {
            r
            for name in named or [None]
            if name not in geography.areas
            for r in geography.within(name and [name])
        }
    inside = [not set(geography.within([name])).isdisjoint(regions) for name in measure.get("regions", [])]
    if not measure.get("optional") and not (all(inside) and any(rule.regions for rule in rules)):
        raise Refused("a measure names a region outside the run")
    if "mass" in measure and any(inside) and not all(inside):
        raise Refused("a collected mass is partly for regions outside the run")
    for rule in rules:
        if "months" in measure and "/" in rule.keys.get("mass", "") and (rule.regions or "from" in measure):
            raise Refused("a collection in some months is given per year")
        if rule.regions and rule.amounts["shifted"] and not rule.seasonal:
            raise Refused("shifted burning has no open day")
    return [rule for rule in rules if rule.regions and rule.days]


def check_effect(rules: list[Rule], burning: Burning, materials: dict[str, set[str]]) -> None:
    """Refuses a measure that applies to no burning. `materials` are those that each source may name."""
    if not rules:
        return
    known = {
        material
        for source in materials
        if rules[0].names("sources", source)
        for material in materials[source]
    }
    if not known.issuperset(rules[0].keys.get("materials", [])):
        raise Refused("a measure names an unknown material")
    if rules[0].keys.get("optional"):
        return
    for rule in rules:
        for heap in filter(rule.reaches, burning):
            if any(mass and rule.names("months", day.month) for day, mass in burning[heap].items()):
                return
    raise Refused("a measure applies to no burning")


def apply_rules(burning: Burning, rules: list[Rule], fires: set[str]) -> Burning:
    """`fires` are the sources that have a `date`."""
    bans, collections, switches = (
        [rule for rule in rules if rule.kind == kind] for kind in ("ban", "collection", "switch")
    )
    idle = {heap for heap, days in burning.items() if not any(days.values())}
    burning = {
        heap: ban(days, [rule for rule in bans if rule.reaches(heap)], heap.source in fires)
        for heap, days in burning.items()
    }
    return switch(collect(burning, collections), switches, idle)


def ban(usual: dict[dt.date, float], bans: list[Rule], is_fire: bool) -> dict[dt.date, float]:
    left, moved = defaultdict(float), 0.0
    for day, mass in usual.items():
        prevented = ended = 0.0
        for rule in bans:
            if rule.in_force(day) if is_fire else day in rule.days:
                cut = rule.amounts["compliance"] * rule.amounts["coverage"]
                prevented, ended = max(prevented, cut), max(ended, cut * (1 - rule.amounts["shifted"]))
        left[day] = mass * (1 - prevented)
        moved += mass * (prevented - ended)
    if moved:
        closed = {day for rule in bans if rule.seasonal for day in rule.days}
        open_days = [day for day in days_of(bans[0].year) if day not in closed]
        if not open_days:
            raise Refused("shifted burning has no open day")
        room = sum(usual.get(day, 0) for day in open_days)
        for day in open_days:
            left[day] += moved * (usual.get(day, 0) / room if room else 1 / len(open_days))
    return left


def collect(burning: Burning, collections: list[Rule]) -> Burning:
    left = {heap: dict(days) for heap, days in burning.items()}
    for rule in collections:
        reached = [
            (heap, day) for heap in filter(rule.reaches, burning) for day in burning[heap] if day in rule.days
        ]
        share = rule.amounts.get("share")
        if share is None:
            burned = sum(burning[heap][day] for heap, day in reached)
            if not burned:
                raise Refused("more is collected than is burned")
            share = rule.amounts["mass"] / burned
        for heap, day in reached:
            left[heap][day] -= burning[heap][day] * share * rule.amounts["would_burn"]
            if left[heap][day] < -1e-9 * burning[heap][day]:
                raise Refused("more is collected than is burned")
    return left


def switch(burning: Burning, switches: list[Rule], idle: set[Heap]) -> Burning:
    """`idle` are the heaps of regions that are skipped, or burn nothing."""
    after: Burning = defaultdict(lambda: defaultdict(float))
    for heap, days in burning.items():
        rules = [rule for rule in switches if rule.reaches(heap)]
        for day, mass in days.items():
            left = 1.0
            for rule in rules:
                if day in rule.days:
                    left -= rule.amounts["share"]
                    after[heap._replace(material=rule.keys["to"])][day] += (
                        mass * rule.amounts["share"] * rule.amounts["fuel_ratio"]
                    )
            if left < -1e-9 and (mass > 1e-12 or heap in idle):
                raise Refused("more is switched than is burned")
            after[heap][day] += mass * left
    return after
