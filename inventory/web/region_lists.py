"""Reads a pasted list of region codes or names."""

import re
from collections.abc import Iterator
from typing import Any

from inventory import Run
from inventory.errors import InputError
from inventory.model.runs import Calculation

# Suggesting a spelling for each entry of, say, a wrong column would take minutes.
_MOST_EXPLAINED = 20
_LONGEST_ENTRY = 300


def match_regions(run: Run, text: str) -> dict[str, Any]:
    """The codes that were found, and each entry that was not, with the reason."""
    calculation = run._state.result.calculation
    found: list[str] = []
    problems: list[dict[str, str]] = []
    for entry in dict.fromkeys(_entries(calculation, text)):
        try:
            if len(problems) >= _MOST_EXPLAINED and not _is_known(calculation, entry):
                raise InputError(f"unknown region `{entry}`")
            found += _codes(calculation, entry)
        except InputError as error:
            problems.append({"text": entry, "message": str(error)})
    return {"found": list(dict.fromkeys(found)), "problems": problems}


def _entries(calculation: Calculation, text: str) -> Iterator[str]:
    """Commas and spaces separate entries too, unless they belong to a name such as `Lee County, Georgia`."""
    for line in filter(None, (line.strip(" ,\"'") for line in re.split(r"[\r\n\t;]+", text))):
        if len(line) <= _LONGEST_ENTRY and _is_known(calculation, line):
            yield line
            continue
        for part in filter(None, (part.strip(" \"'") for part in line.split(","))):
            words = part.split()
            are_codes = all(re.search(r"\d", word) for word in words) and not _is_known(calculation, part)
            yield from (entry[:_LONGEST_ENTRY] for entry in (words if are_codes else [part]))


def _is_known(calculation: Calculation, text: str) -> bool:
    geography = calculation.geography
    return bool(geography.candidates(text, calculation.scope) or geography.successors(text))


def _codes(calculation: Calculation, entry: str) -> list[str]:
    geography = calculation.geography
    indices = geography.find(entry, calculation.scope)
    for index in indices:
        if not calculation.scope[index]:
            raise InputError(f"{geography.label(index)} is outside this baseline")
    return [geography.codes[index] for index in indices]
