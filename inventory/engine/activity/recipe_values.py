"""What a recipe writes for an input: its keys, its unit, its range and its ceiling."""

import re
from dataclasses import replace

import numpy as np

from inventory import units
from inventory.errors import InputError, listing, located
from inventory.model.estimates import Estimate
from inventory.model.recipes import LOG_KEYS, InputSpec, RangeSpec
from inventory.model.runs import Input
from inventory.notices import notify

_KEYS = {
    "formula": {"unit"},
    "from_": {
        *("column", "region_column", "year", "year_column", "map", "where", "outside"),
        *("sheet", "encoding", "decimal", "unit_column", "stated_unit", "interpolate", *LOG_KEYS),
    },
    "value": {"low", "high", "sd"},
}
_STEP_KEYS = {"formula", "unit", "source", "inferred", "keep", "override", "allocate_over"}
_SHARE_NAME = re.compile(r"(?i)(^|_)(share|fraction|frac|pct|percent|percentage|proportion)(_|$)")


def check_keys(spec: InputSpec) -> None:
    given = {key for key in spec.model_fields_set if getattr(spec, key) is not None}
    forms = [form for form in _KEYS if form in given]
    if len(forms) > 1 or not (forms or spec.by_region):
        raise InputError("give exactly one of `value`, `from` and `formula`")
    if spec.formula and (extra := given - _STEP_KEYS):
        fix = "; give it to an input that the formula uses" if "growth" in extra else ""
        raise InputError(
            f"a step with a `formula` cannot have {listing(f'`{k}`' for k in sorted(extra))}{fix}"
        )
    if "from_" not in given and (extra := given & _KEYS["from_"]):
        fix = '; for an override, put it inside override = { from = "..." }' if spec.override else ""
        raise InputError(f"`{min(extra)}` needs `from`{fix}")
    if not spec.sum and (extra := given & {*LOG_KEYS}):
        raise InputError(f'`{min(extra)}` needs `sum`, which adds up the rows of a log, as in sum = "tonnes"')
    if spec.sum and (extra := given & {"column", "map", "interpolate", "kind", "low", "high"}):
        fix = "; describe the file's columns under `columns`" if extra & {"column", "map"} else ""
        raise InputError(f"`{min(extra)}` does not go with `sum`{fix}")
    if "value" not in given and not spec.sum and (extra := given & _KEYS["value"]):
        raise InputError(
            f"`{min(extra)}` needs `value`; to make a column uncertain, give its table the columns `low` and "
            "`high`, or multiply it by an input of 1 with a range"
        )
    if (
        spec.growth
        and not spec.growth.from_
        and (extra := spec.growth.given().keys() - {"value", "by_region"})
    ):
        raise InputError(f"growth: `{min(extra)}` needs `from`")
    if spec.base_year and not spec.growth:
        raise InputError("`base_year` needs `growth`")


def written_unit(spec: InputSpec) -> str:
    first = spec.value or next((given.value for given in spec.by_region.values() if given.value), "")
    if re.match(r"[^\W\d]", first):
        raise InputError(f'`{first}` is not a number with a unit; write a step as {{ formula = "{first}" }}')
    return units.split_quantity(first)[1]


def with_unit(item: Input, unit: str) -> Input:
    one = units.parse_unit(unit)
    if "[emission_factor]" in one.dimensionality:
        raise InputError(
            f"`{unit}` is the unit of an emission factor, which belongs in `factors`; "
            "write a ratio of two masses as a plain number"
        )
    is_share = one.dimensionless and (units.describe(one) == "percent" or bool(_SHARE_NAME.search(item.name)))
    return replace(item, unit=unit, is_share=is_share)


def ceiling(item: Input) -> float:
    return units.magnitude_in(units.quantity(1 + 1e-9, "1"), item.unit) if item.is_share else np.inf


def above_one(value: float, unit: str) -> str:
    if unit == "1":
        return f"a share cannot be {value:g}; if it is a percentage, give it the unit %"
    return f"a share cannot be {value:g} {unit}; write a multiplier above 1 as a plain number"


def read_estimate(item: Input, spec: RangeSpec, default_unit: str | None) -> Estimate:
    def number(key: str) -> float | None:
        if (text := getattr(spec, key)) is None:
            return None
        with located(key):
            value, unit = units.split_quantity(text)
            written = units.quantity(value, (default_unit or unit) if unit == "1" else unit)
            if unit == "1" and default_unit == "%" and 0 < value < 1:
                notify(
                    f"`{item.name}` has the unit %, so {value:g} is read as {value:g} %. To say so, "
                    "write the sign.",
                    code="percent-assumed",
                )
            if key == "sd" and unit == "%" and not item.is_share:
                return value / 100 * (number("value") or 0)
            converted = float(units.magnitude_in(written, item.unit))
            if converted > ceiling(item):
                raise InputError(above_one(value, unit if unit != "1" else default_unit or unit))
            return converted

    if (value := number("value")) is None:
        raise InputError("give a `value`")
    if units.parse_unit(item.unit).dimensionless:
        plain = float(units.magnitude_in(units.quantity(value, item.unit), "1"))
        note_sd_reading(f"`{item.name}`", plain, spec, is_share=item.is_share)
    return Estimate(value, number("low"), number("high"), number("sd"))


def note_sd_reading(what: str, value: float, spec: RangeSpec, *, is_share: bool) -> None:
    """Say how an `sd` in % was read for a number below 1.

    It could mean percentage points, or a percentage of the value."""
    if not (spec.sd or "").endswith("%") or not 0 < value < 1:
        return
    points = units.parse_share(spec.sd or 0, at_most=np.inf)
    readings = [f"{points:.4g} (percentage points)", f"{points * value:.4g} (a percentage of the value)"]
    taken, other = readings if is_share else readings[::-1]
    notify(
        f'The sd of {what}, "{spec.sd}" on {value:g}, is read as {taken}, not as {other}. To leave no '
        "doubt, write it as a plain number.",
        code="sd-ambiguous",
        caveat="%" in (spec.value or ""),
    )
