"""The keys of a recipe. docs/recipes.md describes each."""

import datetime
import re
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StrictBool, StrictInt

from inventory.errors import InputError


def _as_text(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError("expected a number, or text in quotes")
    return str(value).strip()


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _under(key: str) -> BeforeValidator:
    """Lets `x = "a"` stand for `x = { key = "a" }`."""
    return BeforeValidator(lambda value: value if isinstance(value, dict | BaseModel) else {key: value})


Text = Annotated[str, BeforeValidator(_as_text)]
TextList = Annotated[list[Text], Field(min_length=1), BeforeValidator(_as_list)]


class Spec(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    def given(self) -> dict[str, Any]:
        """The keys that were written, under their names in TOML."""
        return self.model_dump(by_alias=True, exclude_unset=True, exclude_none=True)


class RangeSpec(Spec):
    value: Text | None = None
    low: Text | None = None
    high: Text | None = None
    sd: Text | None = None


Ranged = Annotated[RangeSpec, _under("value")]


class FileSpec(Spec):
    """A bundled or stored name, or a path, with the options for reading it."""

    from_: Text | None = Field(None, alias="from")
    sheet: Text | None = None
    encoding: Text | None = None
    decimal: Literal[".", ","] | None = None


class RegionTableSpec(FileSpec):
    region_column: Text | None = None


class GeographySpec(FileSpec):
    region: Text | None = None
    name: Text | None = None


class BoundariesSpec(Spec):
    from_: Text = Field(alias="from")
    region_column: Text | None = None
    crs: Text | None = None
    layer: Text | None = None


class InputSpec(RegionTableSpec, RangeSpec):
    formula: Text | None = None
    column: Text | None = None
    year: StrictInt | None = None
    map: dict[str, float] | None = None
    unit: Text | None = None
    by_region: dict[str, Ranged] = {}
    kind: Literal["rate", "total"] | None = None
    allocate_by: Text | None = None
    allocate_over: list[Text] | None = None
    missing: Literal["error", "zero", "skip"] = "error"
    source: str = ""
    inferred: StrictBool = False
    keep: StrictBool = False


class SourceSpec(Spec):
    scc: Text | None = None
    burned: Text | None = None
    composition: Annotated[FileSpec, _under("from")] | None = None
    material: Text | None = None
    factors: Annotated[FileSpec, _under("from")] | None = None
    date: datetime.date | None = None
    monthly: TextList | None = None
    moisture: Text | None = None
    flaming_share: Text | None = None
    fill_pm_from_co: StrictBool = False
    source: str = ""


class MeasureSpec(RegionTableSpec):
    kind: Literal["ban", "collection", "switch"]
    regions: TextList | None = None
    sources: TextList | None = None
    materials: TextList | None = None
    months: TextList | None = None
    compliance: Ranged | None = None
    coverage: Ranged | None = None
    shifted: Ranged | None = None
    mass: Ranged | None = None
    share: Ranged | None = None
    would_burn: Ranged | None = None
    fuel_ratio: Ranged | None = None
    to: Text | None = None
    optional: StrictBool = False
    source: str = ""


class Recipe(Spec):
    extends: Text | None = None
    title: str | None = None
    year: Annotated[int, Field(ge=1800, le=2200)] | None = None
    geography: Annotated[GeographySpec, _under("from")] | None = None
    boundaries: Annotated[BoundariesSpec, _under("from")] | None = None
    regions: TextList | None = None
    unit: Text = "t"
    notices: list[str] = []
    inputs: dict[str, Annotated[InputSpec, _under("value")]] = {}
    sources: dict[str, SourceSpec] = {}
    measures: list[MeasureSpec] = []


def parse_scc(text: str) -> str:
    """`2610030000.0` and `26-10-030-000` as `2610030000`."""
    if re.fullmatch(r"\d([.,]\d+)?[eE]\+?\d+", text):
        raise InputError(f"a spreadsheet has rounded the SCC to `{text}`; write all of its digits, as text")
    digits = re.sub(r"[.,]0+$|[-– ]", "", text)
    if not re.fullmatch(r"[0-9]{8}([0-9]{2})?", digits):
        raise InputError(f"`{text}` is not an SCC, which has 10 digits (8 for a point source)")
    return digits
