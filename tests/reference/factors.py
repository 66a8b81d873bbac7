"""A source's materials, and what a tonne of each emits (factors.md)."""

import datetime as dt
from collections import defaultdict
from pathlib import Path

from tests.reference.recipes import Geography, Refused, Year, listed, long_form, number, read_table

# From the table in factors.md: dry matter, carbon, and the fossil share of the carbon.
IPCC = {"paper": (0.9, 0.46, 0.01), "plastics": (1, 0.75, 1), "wood": (0.85, 0.5, 0), "glass": (1, 0, 0)}


def pooled(sorts: list[dict], spec: dict, geography: Geography, year: Year) -> list[dict]:
    """Each region's sorts of the year by mass, and all of them as the default (programmes.md)."""
    masses: dict[str | None, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for row in sorts:
        if "date_column" not in spec or year.of(dt.date.fromisoformat(row["date"])) == year.start:
            for region in (geography.codes[row["region"]], None):
                masses[region][row["material"]] += number(row["mass"])
    if not masses:
        raise Refused("there is no sort of the year")
    return [
        {"region": region, "material": material, "fraction": mass / sum(own.values())}
        for region, own in masses.items()
        for material, mass in own.items()
    ]


class Fuel:
    def __init__(self, folder: Path, source: dict, geography: Geography, year: Year):
        self.folder, self.source, self.geography = folder, source, geography
        self.rows = [{"material": source.get("material", "mixed"), "fraction": 1}]
        if "composition" in source:
            self.rows = read_table(folder, source["composition"])
            if "column" in long_form(source["composition"], "from"):
                self.rows = pooled(self.rows, source["composition"], geography, year)
        self.contents: dict[str, dict] = defaultdict(dict)
        for material, (dry, carbon, fossil) in IPCC.items():
            self.contents[material] = {"moisture": 1 / dry - 1, "carbon": carbon, "fossil": fossil}
        for row in self.rows:
            self.contents[row["material"]] |= row

    def fractions(self, region: str) -> dict[str, float]:
        place = self.geography.nearest(region, {row.get("region") for row in self.rows})
        return {row["material"]: number(row["fraction"]) for row in self.rows if row.get("region") == place}

    def combustible(self, material: str) -> float:
        share = self.contents[material].get("combustible", "yes")
        return number({"yes": 1, "no": 0}.get(share, share))

    def dry(self, material: str) -> float:
        moisture = self.source.get("moisture", 0)
        if moisture == "composition":
            moisture = self.contents[material].get("moisture", 0)
        return 1 / (1 + number(moisture))

    def factors(self, regions: list[str], switched_to: set[str]) -> dict[str, dict[str, float]]:
        """Tonnes emitted per tonne burned, by pollutant and material."""
        own = {material for region in regions for material in self.fractions(region)}
        burning = {material for material in own if self.combustible(material)}
        if self.source.get("moisture") == "composition" and any(
            "moisture" not in self.contents[each] for each in burning
        ):
            raise Refused("the composition has no moisture")
        factors: dict[str, dict[str, float]] = defaultdict(dict)
        if "oxidation" in self.source:
            factors |= self.co2_from_carbon(burning | switched_to)
        held, as_mix, as_itself = set(), set(), set(factors["CO2"])
        for entry in listed(self.source["factors"]):
            table: dict[str, dict[str, list]] = defaultdict(lambda: defaultdict(list))
            for row in read_table(self.folder, entry):
                table[row["pollutant"]][row["material"]].append(row)
            materials = {material for rows in table.values() for material in rows}
            held |= materials
            named = long_form(entry, "from").get("material", self.source.get("material"))
            mix = named if named in materials else "mixed"
            for pollutant, rows in table.items():
                if pollutant == "CO2" and "oxidation" in self.source:
                    continue
                chosen = factors[pollutant]
                # The source's own materials take one factor for the mix, or each its own.
                whole = mix in rows and own.isdisjoint(chosen) and (named or not burning <= rows.keys())
                for material in (own | switched_to) - chosen.keys():
                    serving = mix if material in own and (whole or named) else material
                    if serving in rows and (whole or not named or material not in own):
                        chosen[material] = self.per_tonne(rows[serving], material)
                        (as_itself if serving == material else as_mix).add(material)
        if ({self.source.get("material")} | switched_to) - held - {None}:
            raise Refused("a material is in no factor set")
        if switched_to & as_mix - as_itself:
            raise Refused("a switch is within a mix that has one factor")
        return {pollutant: chosen for pollutant, chosen in factors.items() if chosen}

    def per_tonne(self, rows: list[dict], material: str) -> float:
        phases = {row.get("phase", "whole"): number(f"{row['value']} {row['unit']}") for row in rows}
        factor, basis = phases["whole"], rows[0].get("basis", "total")
        if "flaming_share" in self.source:
            flaming = number(self.source["flaming_share"])
            weights = {"flaming": flaming, "smouldering": 1 - flaming}
            if all(phase in phases for phase, weight in weights.items() if weight):
                factor = sum(phases.get(phase, 0) * weight for phase, weight in weights.items())
        if (
            basis == "combustible"
            and rows[0]["material"] == "mixed"
            and not any("combustible" in row for row in self.rows)
        ):
            raise Refused("a factor per combustible waste has no combustible shares")
        return (
            factor * {"total": 1, "combustible": self.combustible(material), "dry": self.dry(material)}[basis]
        )

    def co2_from_carbon(self, materials: set[str]) -> dict[str, dict[str, float]]:
        factors: dict[str, dict[str, float]] = defaultdict(dict)
        for material in materials:
            if "carbon" not in self.contents[material]:
                raise Refused("a material's carbon is not known")
            carbon, fossil = (number(self.contents[material][key]) for key in ("carbon", "fossil"))
            co2 = self.dry(material) * carbon * number(self.source["oxidation"]) * 44 / 12
            for pollutant, part in (("CO2", 1), ("co2-fossil", fossil), ("co2-biogenic", 1 - fossil)):
                factors[pollutant][material] = co2 * part
        return factors
