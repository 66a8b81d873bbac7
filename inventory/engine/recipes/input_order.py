"""Which of a recipe's inputs are needed, and in what order."""

import re
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter

from inventory.engine.activity.formula import NAME, parse_formula
from inventory.errors import InputError, located, unknown
from inventory.model.recipes import InputSpec, Recipe


def input_order(recipe: Recipe) -> list[str]:
    """The inputs that the sources use or the recipe keeps, each after those that it needs."""
    if not recipe.sources:
        raise InputError("the recipe has no sources; add a [sources.NAME] table with `burned` and `factors`")
    for name, spec in recipe.inputs.items():
        with located(f"inputs.{name}"):
            if not re.fullmatch(NAME, name):
                raise InputError("a name holds only letters, digits and _, and does not start with a digit")
            _check_names(needs_of(spec), recipe)
    wanted = [name for name, spec in recipe.inputs.items() if spec.keep]
    for name, source in recipe.sources.items():
        if not (formula := source.burned or source.collected):
            raise InputError(
                f"sources.{name}: give `burned`, the formula for the mass burned, or else `collected`"
            )
        with located(f"sources.{name}.{'collected' if source.collected else 'burned'}"):
            wanted += _check_names(parse_formula(formula).names, recipe)
        for key, named in source.named_inputs.items():
            with located(f"sources.{name}.{key}"):
                if not re.fullmatch(NAME, named):
                    raise InputError(f"give the name of the input that holds this value, not `{named}`")
                wanted += _check_names([named], recipe)
    try:
        return list(TopologicalSorter(with_needs(wanted, recipe)).static_order())
    except CycleError as error:
        raise InputError(
            f"inputs: these depend on each other in a cycle: {' → '.join(error.args[1])}"
        ) from None


def needs_of(spec: InputSpec) -> tuple[str, ...]:
    """The inputs that this one names."""
    return parse_formula(spec.formula or spec.allocate_by or "1").names


def with_needs(names: Sequence[str], recipe: Recipe) -> dict[str, tuple[str, ...]]:
    """These inputs and all that they rest on, each with the inputs that it names."""
    found: dict[str, tuple[str, ...]] = {}
    waiting = list(names)
    for name in waiting:
        if name not in found:
            found[name] = needs_of(recipe.inputs[name])
            waiting += found[name]
    return found


def _check_names(names: Sequence[str], recipe: Recipe) -> Sequence[str]:
    for name in names:
        if name not in recipe.inputs:
            raise InputError(unknown("input", name, recipe.inputs))
    return names
