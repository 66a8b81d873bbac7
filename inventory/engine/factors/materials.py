"""What a source's materials hold: water and carbon, from its composition, its factor sets or the IPCC."""

from collections.abc import Sequence
from dataclasses import replace

from inventory import units
from inventory.engine.activity.recipe_values import note_sd_reading
from inventory.errors import InputError, listing, located
from inventory.model import waste_materials
from inventory.model.estimates import Estimate
from inventory.model.factors import MOST_MOISTURE, Component, Fuel
from inventory.model.pollutants import BIOGENIC_CO2, CO2, FOSSIL_CO2
from inventory.model.recipes import SourceSpec
from inventory.model.runs import AppliedFactor, Material
from inventory.model.waste_materials import IPCC_MATERIALS, ipcc_material_named
from inventory.notices import notify

CO2_PER_CARBON = 44 / 12
OXIDATION = "oxidation"  # stands in place of a factor set's name, for CO2 that is derived from carbon


def build_materials(
    components: Sequence[Component], spec: SourceSpec, fuels: Sequence[Fuel], switch_targets: Sequence[str]
) -> tuple[Material, ...]:
    """The source's materials and their properties.

    Each property comes from the composition, or else from the factor sets, or else from the IPCC's
    defaults."""
    carbon = {fuel.material: fuel.carbon for fuel in reversed(fuels) if fuel.carbon is not None}
    if spec.material and spec.composition and not spec.oxidation:
        carbon = {}  # the factors are the whole mix's, so the study's other fuels play no part
    given = [replace(c, carbon=carbon.get(c.material)) if c.carbon is None else c for c in components]
    filled = [_with_defaults(component, spec) for component in given]
    _note_defaults(given, filled, spec, switch_targets)
    with located("moisture"):
        moistures = _moistures(filled, spec)
    total = sum(component.fraction for component in filled)
    return tuple(
        Material(
            name=component.material,
            fraction=component.fraction / total,
            combustible=1.0 if component.combustible is None else component.combustible,
            dry=1 / (1 + moisture),
            carbon=component.carbon,
            inferred=component.inferred,
            citation=component.citation,
            fossil=component.fossil,
            degradable=component.degradable,
            ipcc_material=component.ipcc_material,
        )
        for component, moisture in zip(filled, moistures, strict=True)
    )


def takes_moisture_from_composition(spec: SourceSpec) -> bool:
    return bool(spec.moisture and (spec.moisture.value or "").lower() == "composition")


def moisture_of(spec: SourceSpec) -> Estimate | None:
    """The water of all the source's materials, as a share of dry mass, if it gives one value for them."""

    def share(text: str | None) -> float | None:
        if text is None:
            return None
        if (given := units.parse_share(text, at_most=MOST_MOISTURE)) > 1 and "%" not in text:
            raise InputError(
                f"`{text}` is more water than dry mass; write it with its sign, "
                f'as "{given:g} %" or "{100 * given:g} %"'
            )
        return given

    if not (stated := spec.moisture):
        return None
    if takes_moisture_from_composition(spec):
        if stated.given().keys() != {"value"}:
            raise InputError('"composition" takes no range; give one value, with `low` and `high`')
        return None
    if (value := share(stated.value)) is None:
        raise InputError("give a `value`")
    note_sd_reading("`moisture`", value, stated, is_share=True)
    return Estimate(value, share(stated.low), share(stated.high), share(stated.sd))


def oxidation_factors(materials: Sequence[Material], oxidation: float) -> list[AppliedFactor]:
    """CO2 = dry mass × carbon × oxidation × 44/12, with its fossil and biogenic parts (IPCC equation 5.2)."""
    burning = [material for material in materials if material.combustible]
    if lacking := [material.name for material in burning if material.carbon is None and material.fraction]:
        raise InputError(
            f"the carbon share of {listing(lacking)} is not known; give the composition a `carbon` or an "
            "`ipcc_material` column"
        )
    factors = []
    for material in burning:
        if material.carbon is None:
            continue
        parts = {CO2: 1.0}
        if (fossil := material.fossil if material.carbon else 0.0) is not None:
            parts |= {FOSSIL_CO2: fossil, BIOGENIC_CO2: 1 - fossil}
        for pollutant, share in parts.items():
            per_dry_kg = material.carbon * share * oxidation * CO2_PER_CARBON
            factors.append(
                AppliedFactor(
                    material=material.name,
                    pollutant=pollutant,
                    kg_per_kg=material.dry * per_dry_kg,
                    value=1000 * per_dry_kg,
                    unit="g/kg",
                    sd=None,
                    basis="dry",
                    phase="whole",
                    weight=1.0,
                    factor_material=material.name,
                    relative_to="",
                    rating="",
                    inferred=False,
                    citation="IPCC 2006 Guidelines, volume 5, equation 5.2",
                    factor_set=OXIDATION,
                )
            )
    return factors


def _burns(component: Component) -> bool:
    return bool(component.fraction) and component.combustible != 0


def _with_defaults(component: Component, spec: SourceSpec) -> Component:
    name = component.ipcc_material or ipcc_material_named(component.material)
    if not name:
        return component
    default = IPCC_MATERIALS[name]
    defaults = {"fossil": default.fossil, "degradable": default.degradable}
    if spec.oxidation:
        defaults["carbon"] = default.carbon
    if takes_moisture_from_composition(spec) and (
        spec.oxidation or component.ipcc_material or component.combustible != 0
    ):
        defaults["moisture"] = 1 / default.dry - 1
    blank = {field: value for field, value in defaults.items() if getattr(component, field) is None}
    return replace(component, ipcc_material=name, **blank)  # type: ignore[arg-type]


def _note_defaults(
    given: Sequence[Component], filled: Sequence[Component], spec: SourceSpec, switch_targets: Sequence[str]
) -> None:
    """Say which materials take the IPCC's defaults.

    It is a caveat where the match is sure, and a warning where it is a guess from a name."""
    used = ("moisture", "carbon", "fossil") if spec.oxidation else ("moisture",)
    # `other` differs from one study to the next, and a default for carbon decides the CO2 outright.
    sure = () if spec.oxidation else IPCC_MATERIALS.keys() - {"other"}
    for is_mapped in (True, False):
        taken = [
            (after, field)
            for before, after in zip(given, filled, strict=True)
            for field in used
            if getattr(before, field) != getattr(after, field)
            and (_burns(before) or before.material in switch_targets)
            and (bool(before.ipcc_material) or before.material in sure) == is_mapped
        ]
        if taken:
            fields = listing(field for field in used if any(field == its for _, its in taken))
            names = dict.fromkeys(
                c.material if c.material == c.ipcc_material else f"{c.material} (as {c.ipcc_material})"
                for c, _ in taken
            )
            advice = "" if is_mapped else " They were matched by name; an `ipcc_material` column settles it."
            notify(
                f"Shares that the composition lacks ({fields}) are inferred from the defaults in the "
                f"{waste_materials.CITATION}, for {listing(names, 12)}.{advice}",
                code="ipcc-shares-inferred",
                caveat=is_mapped,
            )


def _moistures(components: Sequence[Component], spec: SourceSpec) -> list[float]:
    """Each material's water, as a share of its dry mass."""
    if takes_moisture_from_composition(spec):
        if lacking := [c.material for c in components if c.moisture is None and _burns(c)]:
            raise InputError(
                f"the composition gives no moisture for {listing(lacking)}; give it a column `moisture`, or "
                f"a column `ipcc_material` with one of {listing(IPCC_MATERIALS, 12)}"
            )
        for component in components:
            if component.moisture is None and component.combustible != 0:
                notify(
                    f"`{component.material}` has no moisture in the composition, so it counts as dry.",
                    code="moisture-missing",
                )
        return [component.moisture or 0 for component in components]
    given = moisture_of(spec)
    return [given.value if given else 0.0] * len(components)
