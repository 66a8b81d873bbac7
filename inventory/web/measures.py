"""Measures as the page's forms hold them, with shares in percent, and as a recipe writes them."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Discriminator, Field, Tag, TypeAdapter, ValidationError

from inventory import units
from inventory.errors import InputError
from inventory.model.measures import AMOUNTS, SHARES
from inventory.model.months import parse_months

Name = Annotated[str, Field(min_length=1, max_length=300)]
# Left out, a list means all. An empty one is refused, lest it be read that way too.
Names = Annotated[list[Name], Field(min_length=1)]
Percent = Annotated[float, Field(ge=0, le=100, strict=True)]
Month = Annotated[int, Field(ge=1, le=12, strict=True)]

_PERCENTS = (*SHARES, "oxidised", "captured", "value", "low", "high")
_RECIPE_KEYS = {"table": "from", "citation": "source"}
_DIESEL_UNIT = "L/t"


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Range(Body):
    value: Percent
    low: Percent
    high: Percent


# Told apart first, so that a fault is reported once, and not for each of the two forms.
PercentOrRange = Annotated[
    Annotated[Percent, Tag("percent")] | Annotated[Range, Tag("range")],
    Discriminator(lambda given: "range" if isinstance(given, dict | Range) else "percent"),
]


class Landfill(Body):
    site: Name
    climate: Name
    oxidised: Percent | None = None
    captured: Percent | None = None


class _Form(Body):
    regions: Names | None = None
    table: Name | None = None  # a stored dataset, with a row for each region
    sources: Names | None = None
    materials: Names | None = None
    citation: str | None = None

    def as_entry(self) -> dict[str, Any]:
        """As a recipe's `[[measures]]` entry."""
        given = self.model_dump(exclude_none=True)
        if len(set(given.get("months", ()))) == 12:
            del given["months"]
        return {"kind": given.pop("kind"), **_with_units(given)}


class Ban(_Form):
    kind: Literal["ban"]
    compliance: PercentOrRange | None = None
    coverage: Percent | None = None
    months: Annotated[list[Month], Field(min_length=1, max_length=12)] | None = None
    start: Name | None = None
    end: Name | None = None
    shifted: Percent | None = None


class Collection(_Form):
    kind: Literal["collection"]
    share: Percent
    landfill: Landfill | None = None
    diesel: Annotated[float, Field(ge=0, strict=True, allow_inf_nan=False)] | None = None


class Written(Body):
    """A saved measure that no form can hold, such as a switch. It is kept just as its recipe has it."""

    kind: Literal["written"]
    entry: dict[str, Any]

    def as_entry(self) -> dict[str, Any]:
        return self.entry


Measure = Annotated[Ban | Collection | Written, Field(discriminator="kind")]


def from_entry(entry: Mapping[str, Any], regions: list[str]) -> Measure:
    """A recipe's entry as a form holds it, if one can. `regions` are the codes of those that it names."""
    written = Written(kind="written", entry=dict(entry))
    has_dates = "start" in entry or "end" in entry
    if ("months" in entry and has_dates) or ("regions" in entry and not regions):
        return written
    defaults = AMOUNTS["ban"] if entry["kind"] == "ban" else {}
    try:
        form = _without_units({**defaults, **entry})
        return TypeAdapter(Measure).validate_python(
            form | {"regions": regions if "regions" in entry else None}
        )
    except (InputError, ValidationError):
        return written


def _with_units(form: Mapping[str, Any]) -> dict[str, Any]:
    entry = {}
    for key, value in form.items():
        if isinstance(value, dict):
            value = _with_units(value)
        elif isinstance(value, float):
            value = f"{value:.15g} {_DIESEL_UNIT if key == 'diesel' else '%'}"
        entry[_RECIPE_KEYS.get(key, key)] = value
    return entry


def _without_units(entry: Mapping[str, Any]) -> dict[str, Any]:
    form_keys = {written: key for key, written in _RECIPE_KEYS.items()}
    form = {}
    for key, value in entry.items():
        if isinstance(value, Mapping):
            value = _without_units(value)
            value = value["value"] if value.keys() == {"value"} else value
        elif key in _PERCENTS:
            value = _tidy(100 * units.parse_share(value))
        elif key == "diesel":
            value = _tidy(float(units.magnitude_in(units.parse_quantity(value), _DIESEL_UNIT)))
        elif key in ("site", "climate"):
            value = "-".join(value.casefold().replace("_", " ").split())
        elif key in ("start", "end"):
            value = str(value)
        elif key in ("months", "sources", "materials"):
            value = value if isinstance(value, list) else [value]
            value = list(parse_months(value)) if key == "months" else value
        form[form_keys.get(key, key)] = value
    return form


def _tidy(number: float) -> float:
    """Without the noise that a change of unit leaves in the last digits."""
    return float(f"{number:.14g}")
