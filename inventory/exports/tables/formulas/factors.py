"""A run's factors, materials and compositions as cells, and the factor of each mix that is burned."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from inventory import units
from inventory.engine.factors.applied import basis_share
from inventory.engine.factors.materials import CO2_PER_CARBON, OXIDATION
from inventory.engine.results.view import View
from inventory.exports.tables.formulas.cells import (
    ONE,
    Conversions,
    Page,
    Row,
    Term,
    fixed,
    given,
    span,
    total,
)
from inventory.model.factors import NITROGEN_OXIDE_GRAMS_PER_MOLE, NITROGEN_OXIDES, RELATIVE_UNIT
from inventory.model.pollutants import BIOGENIC_CO2, FOSSIL_CO2
from inventory.model.runs import AppliedFactor, Material, Source
from inventory.model.waste_materials import CITATION

NO_FACTOR = "no factor"
_DEFAULTS = f"Shares that the composition lacks are the defaults for {{}} in the {CITATION}."
_CONTENTS = {
    "combustible": "combustible share",
    "dry": "dry share",
    "carbon": "carbon share of dry mass",
    "fossil": "fossil share of carbon",
}


@dataclass(frozen=True)
class Mix:
    """What a source burns in some regions."""

    label: str
    fractions: list[Term]  # on the Composition sheet
    left: Term | None  # the share that measures leave, where they treat the materials differently
    factors: dict[str, Term]  # kg per kg burned, by pollutant


class FactorCells:
    """The Factors, Materials, Composition and Mixes sheets. A value that several sources use has one cell."""

    def __init__(self, view: View, conversions: Conversions, inputs: Page) -> None:
        self._view, self._conversions, self._inputs = view, conversions, inputs
        printed = ["material", "pollutant", "value", "unit", "basis", "phase", "per_kg"]
        self.factors = Page(
            "Factors", [*printed, "factor_set", "note", "source"], {"per_kg": "kg/kg of basis"}
        )
        self.materials = Page(
            "Materials", ["composition", "material", *_CONTENTS, "note", "source"], _CONTENTS
        )
        self.compositions = Page(
            "Composition", ["composition", "region", "material", "fraction", "note", "source"]
        )
        headings = {"left": "share that measures leave", "burned": "share burned"}
        headings |= {f"of {code}": f"{code} (kg/kg burned)" for code in view.pollutants}
        self.mixes = Page("Mixes", ["mix", "source", "material", "fraction", *headings], headings)
        self._cells: dict[tuple[object, ...], Term] = {}
        self._rows: dict[tuple[object, ...], Row] = {}
        self._fractions: dict[tuple[object, ...], list[Term]] = {}
        self._mixes: dict[tuple[object, ...], Mix] = {}

    def mix(self, source: Source, region: int, burned: Sequence[float] = ()) -> Mix:
        """`burned` is each material's share of the mass after measures, if they change the composition."""
        own = int(source.mixes.of_region[region]) if source.mixes else 0
        key = (source.name, own, *(f"{share:.13g}" for share in burned))
        if key not in self._mixes:
            self._mixes[key] = self._mix(source, self._composition(source, own), burned)
        return self._mixes[key]

    def _mix(self, source: Source, fractions: list[Term], burned: Sequence[float]) -> Mix:
        label = f"mix {len(self._mixes) + 1}"
        codes = [code for code in self._view.pollutants if code in source.pollutants]
        shares, columns = [], {code: list[Term]() for code in codes}
        for at, material in enumerate(source.materials):
            row = self.mixes.add(mix=label, source=source.name, material=material.name)
            share = row.put("fraction", fractions[at] / total([span(fractions)]))
            if burned and share.value:
                share *= row.put("left", fixed(burned[at] / share.value))
            shares.append(
                row.put("burned", fixed(burned[at]) if burned and not fractions[at].value else share)
            )
            own = [factor for factor in source.factors if factor.material == material.name]
            for code in codes:
                parts = [
                    self._applied(source, factor, material) for factor in own if factor.pollutant == code
                ]
                columns[code].append(row.put(f"of {code}", sum(parts[1:], parts[0]) if parts else NO_FACTOR))
        row = self.mixes.add(mix=label, source=source.name, material="whole mix")
        whole = row.put("burned", total([span(shares)]), "total")
        factors = {}
        for code, cells in columns.items():
            emitted = sum(share.value * cell.value for share, cell in zip(shares, cells, strict=True))
            text = f"IF({whole.text}=0,0,SUMPRODUCT({span(shares).text},{span(cells).text})/{whole.text})"
            factors[code] = row.put(f"of {code}", Term(text, emitted / (whole.value or 1)), "total")
        return Mix(label, fractions, whole if burned else None, factors)

    def _composition(self, source: Source, mix: int) -> list[Term]:
        place = source.mixes.origins[mix] if source.mixes else ""
        values = (
            source.mixes.fractions[mix].tolist() if source.mixes else [m.fraction for m in source.materials]
        )
        name = source.composition or f"source {source.name}"
        key = (name, place, *source.material_names, *values)
        if key not in self._fractions:
            rows = [self.compositions.add(region=place, **_about(name, m)) for m in source.materials]
            self._fractions[key] = [
                row.put("fraction", given(v)) for row, v in zip(rows, values, strict=True)
            ]
        return self._fractions[key]

    def _content(self, source: Source, material: Material, field: str) -> Term:
        """One of a material's shares. The sheet gives only those that a formula uses."""
        name = source.composition or f"source {source.name}"
        key = (name, material.name, *(getattr(material, each) for each in _CONTENTS))
        if key not in self._rows:
            about = _about(name, material)
            if material.ipcc_material:
                about["note"] = f"{about['note']} {_DEFAULTS.format(material.ipcc_material)}".strip()
            self._rows[key] = self.materials.add(**about)
        return self._rows[key].put(field, given(getattr(material, field) or 0.0))

    def _setting(self, source: Source, name: str, value: float) -> Term:
        """One of a source's own shares, on the Inputs sheet."""
        if (key := (source.name, name, f"{value:.13g}")) not in self._cells:
            row = self._inputs.add(input=f"{source.name}: {name}", unit="1", source=source.citation)
            self._cells[key] = row.put("value", given(value))
        return self._cells[key]

    def _applied(self, source: Source, factor: AppliedFactor, material: Material) -> Term:
        """Kilograms per kilogram of the material as it is burned."""
        basis = ONE if factor.basis == "total" else self._content(source, material, factor.basis)
        if factor.factor_set == OXIDATION:
            carbon = basis * self._content(source, material, "carbon")
            if factor.pollutant in (FOSSIL_CO2, BIOGENIC_CO2):
                fossil = self._content(source, material, "fossil")
                carbon *= fossil if factor.pollutant == FOSSIL_CO2 else ONE - fossil
            oxidised = carbon * self._setting(source, "oxidation", source.oxidation or 0.0)
            return oxidised * self._conversions.named("carbon", "CO2", CO2_PER_CARBON)
        per_kg = self._published(source, factor) * basis
        if factor.phase == "whole":
            return per_kg
        is_flaming = factor.phase == "flaming"
        share = factor.weight if is_flaming else 1 - factor.weight
        if share in (0, 1):  # the run holds no factors for the other phase
            return per_kg
        flaming = self._setting(source, "flaming share", share)
        return per_kg * (flaming if is_flaming else ONE - flaming)

    def _published(self, source: Source, factor: AppliedFactor) -> Term:
        """Kilograms per kilogram of the factor's basis, on the Factors sheet."""
        factor_set = factor.factor_set or source.factor_set
        key = (
            factor_set,
            factor.factor_material,
            factor.pollutant,
            factor.phase,
            factor.relative_to,
            factor.value,
        )
        if key in self._cells:
            return self._cells[key]
        unit, _, weighed_as = factor.unit.partition(" as ")
        parents = (f for f in source.factors if f.pollutant == factor.relative_to and _is_beside(f, factor))
        parent = next((self._published(source, each) for each in parents), None)
        is_from_gas = factor.relative_to not in ("", unit.removeprefix(RELATIVE_UNIT))  # NOX from NO and NO2
        notes = [
            "Inferred." * factor.inferred,
            "Not detected, so it counts as zero." * (factor.value is None),
            f"From {factor.relative_to}." * is_from_gas,
            f"Rated {factor.rating}." * bool(factor.rating),
        ]
        row = self.factors.add(
            material=factor.factor_material,
            pollutant=factor.pollutant,
            basis=factor.basis,
            phase=factor.phase,
            factor_set=factor_set,
            note=" ".join(filter(None, notes)),
            source=factor.citation,
        )
        if is_from_gas and parent:
            per_kg = parent * self._species(NITROGEN_OXIDES[factor.relative_to], factor.pollutant)
        else:
            value = row.write(unit=factor.unit).put("value", given(factor.value or 0.0))
            value *= self._species(weighed_as, factor.pollutant)
            if not unit.startswith(RELATIVE_UNIT):
                per_kg = value * self._conversions.named(unit, "kg/kg", units.factor_scale(unit))
            else:
                share = value * self._conversions.named("percent", "fraction", 0.01)
                per_kg = share * (parent or self._unused_parent(source, factor, share.value))
        self._cells[key] = row.put("per_kg", per_kg)
        return self._cells[key]

    def _species(self, weighed_as: str, pollutant: str) -> Term:
        if not weighed_as:
            return ONE
        own, grams = NITROGEN_OXIDES[pollutant], NITROGEN_OXIDE_GRAMS_PER_MOLE
        return self._conversions.named(weighed_as, own, grams[own] / grams[weighed_as])

    def _unused_parent(self, source: Source, factor: AppliedFactor, share: float) -> Term:
        """The factor that this one is a share of, where the run takes that pollutant from another set."""
        materials = dict(zip(source.material_names, source.materials, strict=True))
        per_kg = max(
            f.kg_per_kg / (f.weight * basis_share(materials[f.material], f.basis) * share or math.inf)
            for f in source.factors
            if f.pollutant == factor.pollutant and _is_beside(f, factor)
        )
        row = self.factors.add(
            material=factor.factor_material,
            pollutant=factor.unit.partition(" as ")[0].removeprefix(RELATIVE_UNIT),
            factor_set=factor.factor_set,
            note=f"Serves only as the base of {factor.pollutant}.",
        )
        return row.write(basis=factor.basis, phase=factor.phase).put("per_kg", given(per_kg))


def _about(composition: str, material: Material) -> dict[str, str]:
    note = "Inferred." * material.inferred
    return {"composition": composition, "material": material.name, "note": note, "source": material.citation}


def _is_beside(one: AppliedFactor, other: AppliedFactor) -> bool:
    """Whether both were measured on the same burn."""
    return all(getattr(one, key) == getattr(other, key) for key in ("factor_set", "factor_material", "phase"))
