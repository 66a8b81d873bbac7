"""Formulas: `+ - * /`, brackets, numbers and input names. They are parsed, and can do nothing else."""

import operator
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar

from inventory import limits
from inventory.errors import InputError

NAME = r"[^\W\d]\w*"
_TOKEN = re.compile(rf"\s*(?:(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)|(?P<name>{NAME})|(?P<sign>\S))")
_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
_NEGATE = "~"
_PRECEDENCE = {"(": 0, "+": 1, "-": 1, "*": 2, "/": 2, _NEGATE: 3}

Value = TypeVar("Value")


@dataclass(frozen=True)
class Formula:
    postfix: tuple[str | float, ...]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(t for t in self.postfix if isinstance(t, str) and t not in _PRECEDENCE))

    @property
    def rescales(self) -> bool:
        """Whether the formula holds a number such as 1000, which may be a unit conversion done by hand."""
        return any(not isinstance(token, str) and token >= 1000 for token in self.postfix)

    def evaluate(self, value_of: Callable[[str], Value], number: Callable[[float], Value]) -> Value:
        """Work the formula out on any values that support arithmetic."""
        stack: list[Value] = []
        for token in self.postfix:
            if not isinstance(token, str):
                stack.append(number(token))
            elif token == _NEGATE:
                stack.append(operator.mul(number(-1.0), stack.pop()))
            elif token in _OPERATIONS:
                right = stack.pop()
                stack.append(_OPERATIONS[token](stack.pop(), right))
            else:
                stack.append(value_of(token))
        return stack[0]


@lru_cache(maxsize=256)
def parse_formula(text: str) -> Formula:
    if len(text) > limits.FORMULA_CHARACTERS:
        raise InputError(
            f"the formula is over {limits.FORMULA_CHARACTERS:,} characters long; split it into named steps"
        )
    return Formula(tuple(_postfix(text)))


def _postfix(text: str) -> Iterator[str | float]:
    waiting: list[str] = []
    wants_value = True
    for match in _TOKEN.finditer(text.replace("×", "*").replace("÷", "/").replace("−", "-")):
        token = match[0].strip()
        if wants_value and not match["sign"]:
            yield token if match["name"] else float(token)
            wants_value = False
        elif wants_value and token in "(-":
            waiting.append(_NEGATE if token == "-" else token)
            if waiting.count("(") > limits.FORMULA_NESTING:
                raise InputError(f"the formula nests more than {limits.FORMULA_NESTING} brackets")
        elif not wants_value and token in _OPERATIONS:
            while waiting and _PRECEDENCE[waiting[-1]] >= _PRECEDENCE[token]:
                yield waiting.pop()
            waiting.append(token)
            wants_value = True
        elif not wants_value and token == ")" and "(" in waiting:
            while (top := waiting.pop()) != "(":
                yield top
        else:
            raise InputError(
                f"unexpected `{token}` at character {match.end() - len(token) + 1} of `{text}`; a formula "
                "holds only input names, numbers, + - * / and brackets, and a value with a unit is an input"
            )
    if wants_value:
        raise InputError(f"the formula `{text}` ends where a name or number should follow")
    if "(" in waiting:
        raise InputError(f"the formula `{text}` lacks a closing bracket")
    yield from reversed(waiting)
