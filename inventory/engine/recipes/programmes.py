"""A collection programme: avoided = collected × the share that would have burned × factor.

That is equation 3 of Wang et al. (2023). Its sources are rewritten as burning sources for the one engine.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import count

import numpy as np

from inventory import units
from inventory.engine.activity.evaluation import Evaluation
from inventory.engine.activity.formula import NAME
from inventory.errors import InputError, listing, located
from inventory.model.recipes import InputSpec, RangeSpec, Recipe, SourceSpec
from inventory.model.runs import Calculation
from inventory.notices import notify

_SHARES = ("would_burn", "oxidised", "captured")


def as_burning(recipe: Recipe) -> Recipe:
    """The recipe with `burned` as the mass that would have burned, and an input for each amount.

    Sources that state the same amount share its input, and so its draws.
    """
    collecting = [name for name, source in recipe.sources.items() if source.collected]
    _check_keys(recipe, collecting)
    if not collecting:
        return recipe
    inputs, sources = dict(recipe.inputs), {}
    for name, source in recipe.sources.items():
        if not source.would_burn:
            notify(
                f"Source `{name}` gives no `would_burn`, so all of the waste collected counts as if it would "
                "have been burned. That gives the largest possible saving.",
                code="would-burn-assumed",
                sources=[name],
            )
        named = {}
        for key, amount in ({"would_burn": RangeSpec(value="100 %")} | source.programme_amounts).items():
            with located(f"sources.{name}.{key}"):
                is_named = key in source.named_inputs
                if is_named and amount.given().keys() != {"value"}:
                    raise InputError(f"give the range to the input `{amount.value}` itself")
                named[key] = amount.value if is_named else _add_input(key, amount, inputs, recipe)
        keys = source.given()
        mass = source.collected if re.fullmatch(NAME, source.collected or "") else f"({source.collected})"
        keys["burned"] = f"{mass} * {named['would_burn']}"
        for key, input_name in named.items():
            (keys["landfill"] if key in ("oxidised", "captured") else keys)[key] = input_name
        sources[name] = SourceSpec.model_validate(keys)
    return recipe.model_copy(update={"inputs": inputs, "sources": sources})


def _check_keys(recipe: Recipe, collecting: list[str]) -> None:
    def quoted(names: Iterable[str]) -> str:
        return listing(f"`{name}`" for name in names)

    for name, source in recipe.sources.items():
        if not source.collected and (extra := source.given().keys() & {"would_burn", "landfill", "diesel"}):
            raise InputError(
                f"sources.{name}: `{min(extra)}` needs `collected` in place of `burned`; to collect some of "
                "what a source burns, add a measure instead"
            )
        if source.collected and (extra := source.given().keys() & {"burned", "combusted"}):
            raise InputError(
                f"sources.{name}: a source with `collected` has no `{min(extra)}`; `would_burn` says how "
                "much of the waste would have burned"
            )
    if collecting and (burning := [name for name in recipe.sources if name not in collecting]):
        raise InputError(
            f"{quoted(collecting)} has `collected` and {quoted(burning)} has `burned`. Emissions avoided "
            "cannot be added to emissions, so give each kind a recipe of its own"
        )
    if collecting and recipe.measures:
        raise InputError(
            "a programme takes no measures, as it burns nothing; if a ban means that less of the waste would "
            "have burned, lower `would_burn`"
        )


def _add_input(key: str, amount: RangeSpec, inputs: dict[str, InputSpec], recipe: Recipe) -> str:
    """The name of the input that holds an amount which the source writes out."""
    if amount.value is None:
        raise InputError("give a `value`")
    for text in filter(None, (amount.value, amount.low, amount.high)):
        if key in _SHARES:
            units.parse_share(text)
        elif units.magnitude_in(units.parse_quantity(text), "L/t") < 0:
            raise InputError("it cannot be negative")
    spec = InputSpec.model_validate(amount.given())
    names = (key if number == 1 else f"{key}_{number}" for number in count(1))
    return next(name for name in names if name not in recipe.inputs and inputs.setdefault(name, spec) == spec)


def with_checked_amounts(calculation: Calculation) -> Calculation:
    """Refuse an input that does not fit its key, and mark the shares, so that no draw passes 100%."""
    evaluation, inputs = Evaluation(calculation.inputs, calculation.geography), dict(calculation.inputs)
    for source in calculation.sources:
        for key in (*_SHARES, "diesel"):
            if not (name := getattr(source, key)):
                continue
            unit, most, wanted = ("1", 1 + 1e-9, "a share") if key in _SHARES else ("L/t", math.inf, "in L/t")
            with located(f"sources.{source.name}.{key}"):
                if not units.is_like(value := evaluation.formula(name), unit):
                    raise InputError(f"`{name}` is in {units.describe(value)}, but must be {wanted}")
                values = np.broadcast_to(units.magnitude_in(value, unit)[:, 0], len(calculation.regions))
                if (wrong := (values < 0) | (values > most)).any():
                    fault = "is not from 0 to 100%" if key in _SHARES else "is negative"
                    raise InputError(f"`{name}` {fault} in {calculation.summarise(wrong)}")
                if (blank := np.isnan(values) & ~evaluation.skipped(source.formula)).any():
                    raise InputError(f"`{name}` has no value in {calculation.summarise(blank)}")
            if key in _SHARES and inputs[name].unit:
                inputs[name] = replace(inputs[name], is_share=True)
    return replace(calculation, inputs=inputs) if calculation.is_programme else calculation
