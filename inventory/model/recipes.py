"""The keys of a recipe. docs/recipes.md describes each."""

import datetime
import json
import re
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StrictBool, StrictInt

from inventory.errors import InputError
from inventory.model.dates import Order
from inventory.model.months import parse_year, parse_year_start
from inventory.notices import SUBJECTS, Notice


def _as_text(value: Any) -> Any:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError("expected a number, or text in quotes")
    return str(value).strip()


def _as_day(value: Any) -> Any:
    """TOML reads an unquoted 2024-05-01 as a date."""
    return value.isoformat()[:10] if isinstance(value, datetime.date) else _as_text(value)


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _one_or_several(value: Any) -> Any:
    """A list of one is its item, so that each meaning has one spelling."""
    if value == []:
        raise ValueError("the list is empty")
    return value[0] if isinstance(value, list) and len(value) == 1 else value


def _under(key: str) -> BeforeValidator:
    """Lets `x = "a"` stand for `x = { key = "a" }`."""
    return BeforeValidator(lambda value: value if isinstance(value, dict | BaseModel) else {key: value})


Text = Annotated[str, BeforeValidator(_as_text)]
TextList = Annotated[list[Text], Field(min_length=1), BeforeValidator(_as_list)]
Day = Annotated[str, BeforeValidator(_as_day)]
Year = Annotated[int, Field(ge=1800, le=2200)]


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


class TableSpec(FileSpec):
    where: dict[str, Annotated[list[Day], Field(min_length=1), BeforeValidator(_as_list)]] | None = None


class RegionTableSpec(TableSpec):
    region_column: Annotated[list[Text] | Text, BeforeValidator(_one_or_several)] | None = None
    year_column: Text | None = None
    layer: Text | None = None
    outside: Literal["error", "ignore"] = "error"
    unit_column: Text | None = None
    stated_unit: Literal["ignore"] | None = None


class GeographySpec(TableSpec):
    region: Text | None = None
    name: Text | None = None
    levels: Annotated[dict[str, Text], Field(min_length=1)] | None = None
    name_column: Text | dict[str, Text] | None = None
    within: Text | None = None
    crs: Text | None = None
    layer: Text | None = None


class BoundariesSpec(Spec):
    from_: Text = Field(alias="from")
    region_column: Text | None = None
    crs: Text | None = None
    layer: Text | None = None


class AreasSpec(RegionTableSpec):
    levels: Annotated[dict[str, Text], Field(min_length=1)] = {"area": "area"}
    share_column: Text | None = None


class ColumnSpec(RegionTableSpec):
    """One column of a table."""

    column: Text | None = None
    year: StrictInt | None = None
    map: dict[str, float] | None = None
    unit: Text | None = None
    source: str = ""


class GrowthSpec(ColumnSpec):
    value: Text | None = None
    by_region: dict[str, Text] = {}


class LogColumnSpec(Spec):
    """A name in a log's `sum`: a column of the file, or a constant."""

    value: Text | None = None
    column: Text | None = None
    unit: Text | None = None
    map: dict[str, float] | None = None
    missing: Literal["error", "zero"] = "error"


LOG_KEYS = ("sum", "columns", "date_column", "date_order", "id_column", "incomplete")


class InputSpec(ColumnSpec, RangeSpec):
    sum: Text | None = None
    columns: dict[str, Annotated[LogColumnSpec, _under("value")]] = {}
    date_column: Text | None = None
    date_order: Order | None = None
    id_column: TextList | None = None
    incomplete: Literal["error", "ignore"] = "error"
    formula: Text | None = None
    override: Annotated[list[Annotated[ColumnSpec, _under("from")]], BeforeValidator(_as_list)] | None = None
    growth: Annotated[GrowthSpec, _under("value")] | None = None
    base_year: Year | None = None
    interpolate: StrictBool = False
    by_region: dict[str, Ranged] = {}
    kind: Literal["rate", "total"] | None = None
    allocate_by: Text | None = None
    allocate_over: list[Text] | None = None
    missing: Literal["error", "zero", "skip"] = "error"
    inferred: StrictBool = False
    keep: StrictBool = False

    def log_keys(self) -> str:
        """All that decides a log's sums, as text that is the same for the same keys."""
        keys = {*LOG_KEYS, "where", "unit", "unit_column", "stated_unit"}
        return json.dumps(self.model_dump(include=keys, exclude_defaults=True), sort_keys=True)


class CompositionSpec(TableSpec):
    column: Text | None = None
    date_column: Text | None = None
    date_order: Order | None = None
    region_column: Text | None = None


class FactorSetSpec(TableSpec):
    material: Text | None = None
    column: Text | None = None
    sd_column: Text | None = None
    pollutant_column: Text | None = None
    unit: Text | None = None
    basis: Literal["total", "combustible", "dry"] | None = None


class MonthlySpec(RegionTableSpec):
    shares: TextList | None = None
    weights: TextList | None = None
    column: Text | None = None
    year: StrictInt | None = None
    allocate_over: list[Text] | None = None
    source: str = ""


def _as_monthly(value: Any) -> Any:
    """A bare list is of shares, and bare text names a table."""
    return (
        value
        if isinstance(value, dict | BaseModel)
        else {"from" if isinstance(value, str) else "shares": value}
    )


class ProgrammeLandfillSpec(Spec):
    site: Text | None = None
    climate: Text | None = None
    oxidised: Ranged | None = None
    captured: Ranged | None = None


class SourceSpec(Spec):
    scc: Text | None = None
    burned: Text | None = None
    combusted: Text | None = None
    category: Text | None = None
    composition: Annotated[CompositionSpec, _under("from")] | None = None
    material: Text | None = None
    factors: (
        Annotated[
            list[Annotated[FactorSetSpec, _under("from")]], Field(min_length=1), BeforeValidator(_as_list)
        ]
        | None
    ) = None
    oxidation: Text | None = None
    date: datetime.date | None = None
    monthly: Annotated[MonthlySpec, BeforeValidator(_as_monthly)] | None = None
    moisture: Ranged | None = None
    flaming_share: Text | None = None
    fill_pm_from_co: StrictBool = False
    collected: Text | None = None
    would_burn: Ranged | None = None
    landfill: ProgrammeLandfillSpec | None = None
    diesel: Ranged | None = None
    source: str = ""

    @property
    def programme_amounts(self) -> dict[str, RangeSpec]:
        """Those that are given. Each is a value with any range, or the name of an input."""
        landfill = self.landfill or ProgrammeLandfillSpec()
        amounts = {"would_burn": self.would_burn, "diesel": self.diesel}
        amounts |= {"oxidised": landfill.oxidised, "captured": landfill.captured}
        return {key: amount for key, amount in amounts.items() if amount}

    @property
    def named_inputs(self) -> dict[str, str]:
        """The inputs that it names outside its formula, by key."""
        named = {key: amount.value or "" for key, amount in self.programme_amounts.items()}
        named = {key: name for key, name in named.items() if re.match(r"[^\W\d]", name)}
        return named | ({"combusted": self.combusted} if self.combusted else {})


class LandfillSpec(Spec):
    site: Text | None = None
    climate: Text | None = None
    oxidised: Text | None = None
    captured: Text | None = None


class MeasureSpec(RegionTableSpec):
    kind: Literal["ban", "collection", "switch"]
    regions: TextList | None = None
    sources: TextList | None = None
    materials: TextList | None = None
    months: TextList | None = None
    start: Day | None = None
    end: Day | None = None
    date_order: Order | None = None
    compliance: Ranged | None = None
    coverage: Ranged | None = None
    shifted: Ranged | None = None
    mass: Ranged | None = None
    share: Ranged | None = None
    would_burn: Ranged | None = None
    fuel_ratio: Ranged | None = None
    allocate_over: list[Text] | None = None
    to: Text | None = None
    landfill: LandfillSpec | None = None
    diesel: Text | None = None
    optional: StrictBool = False
    source: str = ""


def _notice_code(code: str) -> str:
    if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", code):
        raise InputError(f"`{code}` is not a code; write lower-case words with hyphens, as in old-survey")
    return code


def _reason(text: str) -> str:
    if not text.strip():
        raise InputError("give the reason why this warning is no fault; the report prints it")
    return text


class NoticeSpec(Spec):
    text: str
    code: Annotated[str, AfterValidator(_notice_code)] = "recipe-note"
    caveat: StrictBool = False
    regions: list[Text] = []
    pollutants: list[Text] = []
    inputs: list[Text] = []
    sources: list[Text] = []
    until_measure: Literal["ban", "collection", "switch"] | None = None
    until_scc: Text | None = None

    def notice(self) -> Notice:
        subjects = {name: getattr(self, name) for name in SUBJECTS}
        return Notice(self.text, code=self.code, is_caveat=self.caveat, **subjects)


def _as_run_year(value: Any) -> int | str:
    """`2022/23` keeps its spelling, since it needs a `year_starts`, which may be inherited."""
    year = parse_year(int(value) if isinstance(value, float) and value % 1 == 0 else value)
    return str(value) if "/" in str(value) else year


def _checked_year_start(text: str) -> str:
    return f"{parse_year_start(text):02}-01"


class Recipe(Spec):
    extends: Text | None = None
    title: str | None = None
    year: Annotated[int | str, BeforeValidator(_as_run_year)] | None = None
    year_starts: Annotated[Day, AfterValidator(_checked_year_start)] | None = None
    prepared_by: str | None = None
    prepared_for: str | None = None
    geography: Annotated[GeographySpec, _under("from")] | None = None
    boundaries: Annotated[BoundariesSpec, _under("from")] | None = None
    areas: Annotated[AreasSpec, _under("from")] | None = None
    regions: TextList | None = None
    unit: Text = "t"
    notices: list[Annotated[NoticeSpec, _under("text")]] = []
    reviewed: dict[Annotated[str, AfterValidator(_notice_code)], Annotated[str, AfterValidator(_reason)]] = {}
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
