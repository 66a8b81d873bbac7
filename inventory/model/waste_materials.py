"""The IPCC's materials of municipal waste, with their default contents."""

from typing import NamedTuple

CITATION = "IPCC 2006 Guidelines, volume 5, Table 2.4, second-hand from the IPCC Emission Factor Database"


class WasteMaterial(NamedTuple):
    dry: float  # share of wet mass
    carbon: float  # share of dry mass
    fossil: float  # share of the carbon
    degradable: float  # degradable organic carbon, as a share of wet mass
    other_names: str = ""


# Where the table has no figure, the share is 0. Rubber is taken as not degrading in a landfill.
IPCC_MATERIALS = {
    "paper": WasteMaterial(0.90, 0.46, 0.01, 0.40, "cardboard paper/cardboard paper-and-cardboard"),
    "textiles": WasteMaterial(0.80, 0.50, 0.20, 0.24, "textile"),
    "food": WasteMaterial(0.40, 0.38, 0.0, 0.15, "food-waste"),
    "wood": WasteMaterial(0.85, 0.50, 0.0, 0.43),
    "garden": WasteMaterial(0.40, 0.49, 0.0, 0.20, "garden-waste garden-and-park-waste yard-waste"),
    "nappies": WasteMaterial(0.40, 0.70, 0.10, 0.24, "diapers"),
    "rubber": WasteMaterial(0.84, 0.67, 0.20, 0.0, "rubber-leather rubber/leather rubber-and-leather"),
    "plastics": WasteMaterial(1.0, 0.75, 1.0, 0.0, "plastic"),
    "metal": WasteMaterial(1.0, 0.0, 0.0, 0.0, "metals"),
    "glass": WasteMaterial(1.0, 0.0, 0.0, 0.0),
    "other": WasteMaterial(0.90, 0.03, 1.0, 0.0),
}


def ipcc_material_named(name: str) -> str:
    """The IPCC's material that a name such as `plastic` means, or blank."""
    named = (key for key, material in IPCC_MATERIALS.items() if name in (key, *material.other_names.split()))
    return next(named, "")
