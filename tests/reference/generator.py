"""Writes a small random recipe with its tables. Every figure is made up, and follows from the seed.

A key is added by one more `self.maybe(...)` in the method that writes its part of the recipe. A few recipes
are wrong on purpose, or by chance, and the calculator must then predict the refusal.
"""

import calendar
import csv
import datetime as dt
import random
from pathlib import Path

import tomli_w

from tests.reference.logs import FORMATS
from tests.reference.recipes import Year, number

PARENTS = {
    "NN": "",
    "SA": "NN",
    "SB": "NN",
    "SC": "NN",
    "A1": "SA",
    "A2": "SA",
    "A3": "SA",
    "B1": "SB",
    "B2": "SB",
}
NAMES = {"NN": "Land", "SA": "Upland", "SB": "Lowland", "SC": "Isle"}
NAMES |= {"A1": "Ash", "A2": "Alder", "A3": "Aspen", "B1": "Birch", "B2": "Beech"}
STATES = ["SA", "SB", "SC"]
SMALLEST = ["A1", "A2", "A3", "B1", "B2", "SC"]  # one state has no counties
FUELS = ["paper", "plastics", "wood"]
DAYS = ["01-01", "02-28", "02-28", "03-01", "03-01", "05-15", "07-31", "09-10", "11-20", "12-31"]

# Each kind of input: its units, and a range in the first of them.
PEOPLE = (["person"], 200, 9000)
MASS_RATE = (["t/year", "kg/day", "short_ton/year"], 50, 900)
PER_PERSON = (["kg/person/year", "kg/person/day", "lb/person/day", "t/person/year"], 50, 400)
SHARE = (["%"], 5, 95)
INPUTS = {
    "people": PEOPLE,
    "homes": PEOPLE,
    "burning": PEOPLE,
    "waste": MASS_RATE,
    "debris": MASS_RATE,
    "rate": PER_PERSON,
    "share": SHARE,
}
FORMULAS = {
    "people * share * rate": ["people", "share", "rate"],
    "burning * rate": ["people", "share", "rate", "burning"],
    "waste": ["waste"],
    "waste * (1 - share) / 2": ["waste", "share"],
    "waste * share + people * rate * 0.1": ["waste", "share", "people", "rate"],
    "debris + waste * share": ["debris", "waste", "share"],
    "people * national_waste / national_people": ["people", "national_waste", "national_people"],
}
FIXED = {
    "burning": {"formula": "people * share"},
    "national_waste": "12 kt/year",
    "national_people": "50000 person",
}


class Generator:
    def __init__(self, seed: int, folder: Path):
        self.random, self.folder, self.files = random.Random(seed), folder, 0
        self.year = self.pick(2020, 2022, 2023, 2024, 2024)
        self.period = Year(self.year, self.pick(1, 1, 1, 1, 2, 3, 7, 10))
        self.is_programme = self.maybe(0.2)
        self.inputs: dict = {}
        self.sources: dict = {}
        self.area_names: list[str] = []
        self.area = self.pick(["SA"], ["SA", "B1"], ["SB", "SC"], ["A1", "A2"]) if self.maybe(0.2) else ["NN"]

    def write(self) -> tuple[Path, dict]:
        """The last recipe of a chain, and the options to run it with."""
        rows = [{"region": code, "name": NAMES[code], "parent": parent} for code, parent in PARENTS.items()]
        recipe = {"year": self.year, "geography": self.table(rows), "unit": self.pick("t", "kg", "short_ton")}
        options = {}
        if self.maybe(0.15):
            recipe["year"], options["year"] = 2021, self.year
        if self.period.first_month > 1:
            recipe["year_starts"] = f"{self.period.first_month:02}-01"
            if self.maybe(0.5):
                recipe["year"] = f"{recipe['year']}/{recipe['year'] - 1999}"
        if self.area != ["NN"]:
            recipe["regions"] = self.area
        if self.maybe(0.3):
            recipe["areas"] = self.areas()
        recipe["sources"] = {name: self.source(name) for name in ["home", "yard"][: self.pick(1, 1, 2)]}
        recipe["inputs"] = dict(self.inputs)
        for depth in range(self.pick(1, 1, 2, 2, 3)):
            if depth:
                recipe = self.scenario(f"recipe{depth - 1}.toml")
            recipe["measures"] = [self.measure() for _ in range(self.pick(0, 0, 1, 1, 2, 3))]
            if self.is_programme:
                recipe["sources"] = {name: self.collecting(own) for name, own in recipe["sources"].items()}
                recipe["measures"] = recipe["measures"] if self.maybe(0.05) else []
            path = self.folder / f"recipe{depth}.toml"
            path.write_text(tomli_w.dumps(recipe), "utf-8")
        return path, options

    def scenario(self, baseline: str) -> dict:
        recipe: dict = {"extends": baseline, "inputs": {}, "sources": {}}
        known = set(self.inputs)
        for name in self.some([name for name in self.used() if name in INPUTS and name not in FIXED], 0, 2):
            recipe["inputs"][name] = self.input(name) if self.maybe(0.2) else self.local(name, 0.6)
        name = self.pick(*self.sources)
        if self.maybe(0.15):
            recipe["sources"]["dump"] = self.source("dump")
        elif self.maybe(0.15):
            recipe["sources"][name] = self.fuel()
            self.sources[name] |= {"material": None, "composition": None} | recipe["sources"][name]
        elif self.maybe(0.15) and "date" not in self.sources[name]:
            recipe["sources"][name] = {"monthly": self.monthly()}
        elif self.maybe(0.3) and len(self.sources) > 1:
            recipe["sources"][name] = False
            del self.sources[name]
        elif self.maybe(0.1):
            recipe["sources"][name] = self.fire()
            self.sources[name] |= recipe["sources"][name]
        recipe["inputs"] |= {name: spec for name, spec in self.inputs.items() if name not in known}
        if self.maybe(0.2):
            self.area = recipe["regions"] = self.regions()
        return recipe

    def areas(self) -> dict:
        """Towns and plan areas. Now and then the shares of a region pass 100%."""
        rows = [
            {
                "region": self.named(self.pick(*SMALLEST, "SA")),
                "share": self.percent(35) if self.maybe(0.95) else None,
                "plan": self.pick("Metro", "Basin", *[None] * bool(number)),
                "town": self.pick("Hilltop", "Dale", "Ford", *[None] * bool(number)),
            }
            for number in range(self.pick(2, 4, 6))
        ]
        self.area_names = sorted({row[level] for row in rows for level in ("plan", "town")} - {None})
        return {"from": self.table(rows), "levels": {"plan": "plan", "town": "town"}}

    # Inputs

    def used(self) -> list[str]:
        return sorted(
            {name for source in self.sources.values() for name in FORMULAS.get(source["burned"], [])}
        )

    def need(self, name: str) -> str:
        if name not in self.inputs:
            self.inputs[name] = FIXED[name] if name in FIXED else self.input(name)
            if name == "burning" and self.maybe(0.3):
                self.inputs[name] = FIXED[name] | {"override": self.override(name)}
        return name

    def input(self, name: str) -> dict:
        if name == "debris" or (name == "waste" and self.maybe(0.3)):
            return self.log() | self.local(name, 0.2)
        total = name in ("people", "homes", "waste")
        allocated = name in ("people", "waste") and self.maybe(0.45)
        if name == "homes":
            return self.described(name, SMALLEST, [None])
        if name == "share" and self.maybe(0.1):
            rows = [{"region": code, "share": self.pick("rural", "urban")} for code in STATES]
            return {"from": self.table(rows), "map": {"rural": 0.6, "urban": 0.1}, "unit": "1"} | self.local(
                name, 0.25
            )
        spec: dict = (
            {"allocate_by": self.need("homes" if name == "people" else self.pick("homes", "people"))}
            if allocated
            else {}
        )
        if self.maybe(0.4 if allocated or not total else 0.1):
            spec["value"] = self.quantity(name, size=20 if allocated else 1)
            if name == "share" and self.maybe(0.3):
                spec |= {"low": "1 %", "high": "99 %"}  # a range must not move the estimate
            if total and not allocated:
                spec["kind"] = "rate"  # each region has that much
            if allocated and self.maybe(0.3):
                spec["allocate_over"] = []
            if self.maybe(0.25):
                spec |= {"growth": self.growth(), "base_year": self.year - self.pick(0, 1, 4)}
            return spec | self.local(name, 0.25)
        regions = SMALLEST
        if allocated or not total:
            regions = self.pick(["NN"], STATES, ["NN", "SB"]) + self.some(SMALLEST[:5], 0, 2)
        years = self.pick([None], [None], [self.year - 1, self.year, self.year + 1])
        if self.maybe(0.3):
            years, spec["growth"] = [self.year - 5, self.year - self.pick(0, 2, 3)], self.growth()
        elif years[0] and self.maybe(0.3):
            spec["year"] = self.year - 1
        elif self.maybe(0.15):
            years, spec["interpolate"] = [self.year - 7, self.year - self.pick(0, 2, 2), self.year + 3], True
        if self.maybe(0.15):
            regions = self.some(regions, len(regions) - 1, len(regions) - 1) or ["SA"]
            if self.maybe(0.9):
                spec["missing"] = self.pick("zero", "skip")
        return spec | self.described(name, regions, years) | self.local(name, 0.25)

    def log(self) -> dict:
        """Tickets or permits, with some rows that must not count."""
        spec: dict = {"sum": "gross - tare", "columns": {"gross": {}, "tare": {}}}
        if is_permits := self.maybe(0.5):
            spec["sum"], spec["columns"] = (
                "area * loading + piles * pile",
                {
                    "area": {"unit": "ha", "missing": "zero"},
                    "piles": {"column": "heaps", "unit": "pile", "missing": "zero"},
                    "loading": {"column": "fuel", "map": {"oak": 90, "grass": 5}, "unit": "short_ton/ha"},
                    "pile": "1500 kg/pile",
                },
            )
        places = self.some(SMALLEST, 3, 6)
        if self.maybe(0.15):
            places, spec["allocate_by"] = STATES, self.need("homes")
        order = self.pick(None, None, "day-first", "month-first")
        spec |= {"date_column": "date"} | ({"date_order": order} if order else {})
        years = [self.year - 1, self.year, self.year, self.year + 1]
        if self.maybe(0.15):
            years, spec["growth"] = [self.year - 3, self.year - 2], self.growth()
        optional = {"id_column": "id", "where": {"status": "done"}, "incomplete": "ignore"}
        spec |= {key: value for key, value in optional.items() if self.maybe(0.6)}
        rows: list[dict] = []
        for count in range(self.random.randint(20, 40)):
            date = dt.date(self.pick(*years), 1, 1) + dt.timedelta(self.random.randrange(365))
            row = {"id": f"T{count}", "region": self.named(self.pick(*places))}
            row["date"] = date.strftime(FORMATS[order]) + self.pick("", "", " 14:30")
            if is_permits and self.maybe(0.5):
                row |= {
                    "area": self.random.randint(1, 30) / 10,
                    "heaps": None,
                    "fuel": self.pick("oak", "grass"),
                }
            elif is_permits:
                row |= {"area": 0, "heaps": self.random.randint(1, 40), "fuel": self.pick("oak", None)}
            else:
                tare = 99_000 if self.maybe(0.002) else self.random.randint(5_000, 9_000)
                row |= {"gross (t)": self.random.randint(10, 90), "tare (kg)": tare}
            row["status"] = self.pick("done", "done", "done", "void")
            if count and self.maybe(0.05 if "incomplete" in spec else 0.002):
                row[self.pick("date", "region", "fuel" if is_permits else "tare (kg)")] = None
            rows += [row] * self.pick(*[1] * 9, 2)
        if self.maybe(0.03):
            rows.append(rows[0] | {"region": places[0], "area" if is_permits else "gross (t)": 99})
        if self.maybe(0.2):
            rows.append(rows[0] | {"id": None, "region": "Total"})
        return {"from": self.table(rows)} | spec

    def local(self, name: str, chance: float) -> dict:
        """Values for some regions."""
        spec: dict = {}
        if self.maybe(chance):
            places = SMALLEST + (STATES[:2] if name in ("rate", "share") or self.maybe(0.3) else [])
            spec["by_region"] = {
                self.named(code): self.quantity(name, code) for code in self.some(places, 1, 2)
            }
        if self.maybe(chance) or (chance > 0.5 and not spec):
            tables = [self.override(name) for _ in range(self.pick(1, 1, 1, 1, 2, 2, 0))]
            spec["override"] = tables[0] if len(tables) == 1 else tables
        return spec

    def override(self, name: str) -> dict:
        years = self.pick(
            [None], [None], [self.year], [self.year - 4, self.year - 1, self.year, self.year + 1]
        )
        table = self.described(
            name, self.some([*SMALLEST, "SA", "SB"], 1, 3), years, gaps=0.4 if len(years) > 1 else 0
        )
        return table | ({"year": years[0] or self.year - 2} if self.maybe(0.15) else {})

    def growth(self):
        rate = f"{self.pick(-3, 2, 10)} %/year"
        if self.maybe(0.5):
            return rate
        places = self.some([*SMALLEST, "SA", "SB"], 1, 3)
        rows = [{"region": self.named(code), "growth (%/year)": self.pick(-4, 1, 6)} for code in places]
        return ({"from": self.table(rows)} if self.maybe(0.4) else {}) | {
            "value": rate,
            "by_region": {
                self.named(code): f"{self.pick(0, 5, 20)} %/year"
                for code in self.some([*SMALLEST, "SA"], 1, 2)
            },
        }

    def quantity(self, name: str, region: str = "A1", size: float = 1, unit: str | None = None) -> str:
        units, low, high = INPUTS[name]
        unit = unit or self.pick(*units)
        if name in ("people", "waste"):
            size *= {"NN": 40, "SA": 10, "SB": 8}.get(region, 1)
        amount = self.random.uniform(low, high) * size * number(f"1 {units[0]}") / number(f"1 {unit}")
        return f"{amount:.5g} {unit}"

    def described(self, name: str, regions: list[str], years: list, gaps: float = 0) -> dict:
        """An input's table and the keys that say how to read it. `gaps` is the chance of a missing row."""
        unit, spec, rows = self.pick(*INPUTS[name][0]), {}, []
        header = f"{name} ({unit})"
        if self.maybe(0.3):
            header, spec = "figure", {"column": "figure", "unit": unit}
            if name in ("waste", "rate") and self.maybe(0.5):
                spec["unit_column"] = "measured"
        if self.maybe(0.15):
            spec["where"] = {"series": "main"}
        for code in dict.fromkeys(regions):
            for year in years:
                if rows and self.maybe(gaps):
                    continue
                for series in ["main", "other"] if "where" in spec else [None]:
                    figure, own = self.quantity(
                        name, code, unit=None if "unit_column" in spec else unit
                    ).split()
                    if rows and name != "homes" and self.maybe(0.008):
                        figure = None
                    rows.append({"region": self.named(code), "year": year, "series": series, header: figure})
                    rows[-1]["measured"] = own if "unit_column" in spec else None
        return {"from": self.table(rows)} | spec

    # Sources

    def source(self, name: str) -> dict:
        if self.maybe(0.15):
            source = self.fire()
        else:
            source = {"burned": self.pick(*FORMULAS)}
            for used in FORMULAS[source["burned"]]:
                self.need(used)
            if self.maybe(0.4):
                source["monthly"] = self.monthly()
            if "share" in FORMULAS[source["burned"]] and self.maybe(0.2):
                source["combusted"] = (
                    "share"  # it bears on the landfill alone, and must change no figure here
                )
        source |= self.fuel()
        self.sources[name] = dict(source)
        return source

    def monthly(self):
        """Shares, weights, or a long or wide table of weights by region."""
        if self.maybe(0.3):
            return self.shares(12, zeros=True)
        profiles = [
            [round(share * self.pick(100, 300)) for share in self.shares(12, zeros=True)] for _ in range(3)
        ]
        if self.maybe(0.2):
            return {"weights": profiles[0]}
        regions = self.pick([""], ["NN"], STATES, ["", "SA"], STATES[: self.pick(2, 3, 3)])
        rows = [
            {"region": code and self.named(code)}
            | dict(zip(calendar.month_abbr[1:], self.pick(*profiles), strict=True))
            for code in [*regions, *self.some(SMALLEST[:5], 0, 3)]
        ]
        if self.maybe(0.5):
            rows = [
                {"region": row["region"], "month": name, "weight": row[name]}
                for row in rows
                for name in calendar.month_abbr[1:]
                if row[name] or self.maybe(0.7)
            ]
        return {"from": self.table(rows)}

    def collecting(self, source):
        """The source as a part of a programme."""
        if not source or "burned" not in source:
            return source
        own = {key: value for key, value in source.items() if key not in ("burned", "combusted")}
        shares = [self.percent(), {"value": "60 %", "low": "10 %", "high": "70 %"}, 0.35]
        shares += ["share"] * 3 if "share" in FORMULAS.get(source["burned"], []) else []
        return (
            own
            | {"collected": source["burned"]}
            | ({"would_burn": self.pick(*shares)} if self.maybe(0.8) else {})
        )

    def date(self, day: str) -> dt.date:
        """A day such as `05-15` in the run's year. 29 February is the 28th if the year has none."""
        month, number = map(int, day.split("-"))
        return self.period.day(
            month, min(number, 29 if self.period.leap_day else 28) if month == 2 else number
        )

    def fire(self) -> dict:
        day = self.pick(*DAYS, *["02-29"] * (6 if self.period.leap_day else 0))
        rows = [{"region": code, "pile (t)": self.random.randint(1, 90)} for code in SMALLEST]
        self.inputs.setdefault("pile", {"from": self.table(rows)})
        return {"burned": "pile", "date": self.date(day)}

    def fuel(self) -> dict:
        """What a source burns, and its factors."""
        source: dict = {}
        if self.maybe(0.65):
            source["composition"] = self.sorts() if self.maybe(0.25) else self.composition()
        if self.maybe(0.1 if source else 0.8):
            source["material"] = self.pick(*FUELS)
        if self.maybe(0.5):
            source["moisture"] = (
                "composition" if "composition" in source and self.maybe(0.6) else self.percent()
            )
        if "composition" in source and self.maybe(0.2):
            source["oxidation"] = self.percent()
        if self.maybe(0.2):
            source["flaming_share"] = self.percent()
        sets = [
            self.factors(bool(source.keys() & {"material", "composition"}), "material" in source)
            for _ in range(self.pick(1, 1, 2, 3))
        ]
        return source | {"factors": sets if len(sets) > 1 else sets[0]}

    def composition(self) -> str:
        materials = [*self.some(FUELS, self.pick(2, 3), 3), *self.some(["glass"], 0, 1)]
        rows = []
        for region in ["", *self.some([*SMALLEST, "SA", "SB"], 1, 4)] if self.maybe(0.5) else [""]:
            held = self.some(materials, 2, 4) if region else materials
            for material, fraction in zip(held, self.shares(len(held)), strict=True):
                rows.append({"region": region or None, "material": material, "fraction": fraction})
        for material in materials:
            shares = {key: self.random.randint(1, 60) / 100 for key in ("moisture", "carbon", "fossil")}
            shares["combustible"] = self.pick("yes", "yes", 0.8)
            if material == "glass":
                shares |= {"combustible": "no", "carbon": 0}
            own = [row for row in rows if row["material"] == material]
            for row in own[: self.pick(1, len(own))]:
                row |= shares
        return self.table(rows)

    def sorts(self) -> dict:
        """Masses from waste sorts, in some of the regions and years."""
        rows = []
        for _ in range(self.random.randint(4, 10)):
            date = dt.date(self.year, 1, 1) + dt.timedelta(self.random.randrange(-100, 600))
            sort = {"date": date, "region": self.named(self.pick(*SMALLEST, "SA"))}
            rows += [sort | {"material": fuel, "mass (kg)": self.random.randint(1, 900)} for fuel in FUELS]
        return {"from": self.table(rows), "column": "mass"} | (
            {"date_column": "date"} if self.maybe(0.8) else {}
        )

    def factors(self, by_material: bool, one_material: bool):
        materials = self.pick(FUELS, FUELS, FUELS, [*FUELS, "mixed"], ["mixed"]) if by_material else ["mixed"]
        if one_material and self.maybe(0.9):
            materials = FUELS
        rows = []
        for index, pollutant in enumerate(self.some(["CO", "SO2", "CH4", "CO2"], 1, 3)):
            basis = self.pick("total", "dry", "combustible") if by_material else self.pick("total", "dry")
            phases = ["whole", *self.some(["flaming", "smouldering"], 1, 2)] if self.maybe(0.2) else ["whole"]
            for material in materials:
                if index and self.maybe(0.15):
                    continue
                for phase in phases:
                    value, unit = self.random.randint(1, 900) / 10, self.pick("g/kg", "kg/t", "lb/short_ton")
                    rows.append(
                        {
                            "material": material,
                            "pollutant": pollutant,
                            "value": value,
                            "unit": unit,
                            "basis": basis,
                            "phase": phase,
                        }
                    )
        path = self.table(rows)
        return (
            {"from": path, "material": self.pick(*FUELS)}
            if by_material and materials == FUELS and self.maybe(0.1)
            else path
        )

    # Measures

    def measure(self) -> dict:
        kind = self.pick("ban", "ban", "ban", "collection", "collection", "switch")
        name = self.pick(*self.sources)
        source = self.sources[name]
        if kind == "switch" and not (source.get("composition") or source.get("material")):
            kind = "ban"
        measure = {"kind": kind} | getattr(self, kind)()
        if self.maybe(0.3) or kind == "switch":
            measure["sources"] = [name]
        if self.maybe(0.5 if kind == "switch" else 0.2) and source.get("composition"):
            measure["materials"] = self.some(
                [fuel for fuel in FUELS if fuel != measure.get("to")], 1, self.pick(1, 2)
            )
        if self.maybe(0.05 if "date" in source else 0.4):
            first = self.random.randrange(12)
            measure["months"] = [(first + step) % 12 + 1 for step in range(self.random.randint(1, 8))]
        if self.maybe(0.2):
            rows = []
            for code in dict.fromkeys(
                self.regions() + self.some(SMALLEST, 0, 2) + self.some(self.area_names, 0, 2)
            ):
                own = getattr(self, kind)()
                keys = [
                    key
                    for key in own
                    if key in measure and key not in ("to", "start", "end") and self.maybe(0.7)
                ]
                if not measure.keys() & {"start", "end"}:
                    keys += [key for key in ("start", "end") if key in own]
                rows.append({"region": code} | {key: own[key] for key in keys})
            measure["from"] = self.table(rows)
        elif self.area_names and self.maybe(0.7):
            measure["regions"] = self.some(self.area_names, 1, 2) + self.some(self.regions(), 0, 1)
        elif self.maybe(0.6):
            measure["regions"] = self.regions()
            if self.maybe(0.1):
                measure["regions"] = list(dict.fromkeys([*measure["regions"], self.pick(*SMALLEST)]))
                measure["optional"] = self.maybe(0.8)
        if kind == "ban" and self.maybe(0.5) and measure.keys() & {"months", "start"}:
            measure["shifted"] = self.percent()
        return measure

    def ban(self) -> dict:
        ban: dict = {key: self.percent() for key in self.some(["compliance", "coverage"], 0, 2)}
        first, last = self.pick(*DAYS, "02-29"), self.pick(*DAYS, "02-29")
        if self.maybe(0.25):
            ban |= {"start": first, "end": last}
        elif self.maybe(0.3):
            dates = dict(zip(("start", "end"), sorted(map(self.date, (first, last))), strict=True))
            ban |= {key: dates[key] for key in self.some(list(dates), 1, 2)}
        elif self.maybe(0.15):
            ban[self.pick("start", "end")] = self.year + self.pick(-1, 0, 0, 1)
        return ban

    def collection(self) -> dict:
        amount = {"share": self.percent(60)}
        if self.maybe(0.5):
            amount = {"mass": f"{self.pick(1, 2, 5, 40)} {self.pick('t', 't', 't', 'short_ton', 't/year')}"}
        return amount | ({"would_burn": self.percent()} if self.maybe(0.4) else {})

    def switch(self) -> dict:
        switch = {"share": self.percent(), "to": self.pick(*FUELS)}
        return switch | ({"fuel_ratio": self.pick(0.4, 1.5)} if self.maybe(0.5) else {})

    # Chance, and files

    def maybe(self, chance: float) -> bool:
        return self.random.random() < chance

    def pick(self, *choices):
        return self.random.choice(choices)

    def some(self, choices: list, least: int, most: int) -> list:
        return self.random.sample(choices, min(len(choices), self.random.randint(least, most)))

    def percent(self, most: int = 100) -> str:
        return f"{min(most, self.random.randint(5, 110))} %"

    def shares(self, count: int, zeros: bool = False) -> list[float]:
        """Hundredths that sum to 1."""
        cuts = (
            self.random.choices(range(0, 101, 4), k=count - 1)
            if zeros
            else self.random.sample(range(1, 100), count - 1)
        )
        cuts = [0, *sorted(cuts), 100]
        return [(cuts[index + 1] - cuts[index]) / 100 for index in range(count)]

    def named(self, code: str) -> str:
        return self.pick(code, code, NAMES[code])

    def regions(self) -> list[str]:
        """Some regions of the run."""
        inside = [
            code for code, parent in PARENTS.items() if {code, parent, PARENTS.get(parent)} & set(self.area)
        ]
        return self.some(inside, 1, 2)

    def table(self, rows: list[dict]) -> str:
        self.files += 1
        name = f"table{self.files}.csv"
        columns = dict.fromkeys(key for row in rows for key, cell in row.items() if cell is not None)
        with (self.folder / name).open("w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, list(columns), extrasaction="ignore")
            writer.writeheader()
            writer.writerows(rows)
        return name
