"""Codes that the product does not know, or that EPA's lists lack or have retired."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from inventory.engine.checks.findings import ERROR, WARNING, findings
from inventory.engine.results.view import View
from inventory.model.pollutants import Pollutant
from inventory.model.runs import Calculation


@dataclass(frozen=True)
class ListedCode:
    """A row of one of EPA's code lists."""

    retired: bool = False
    last_year: int | None = None
    replacement: str = ""


def is_submittable(pollutant: Pollutant) -> bool:
    """Whether EIS may accept the code. It lists many more toxics than we do, by CAS number."""
    return pollutant.eis or _is_cas_number(pollutant.code)


def _is_cas_number(code: str) -> bool:
    if not re.fullmatch(r"[1-9][0-9]{4,9}", code):
        return False
    return sum(place * int(digit) for place, digit in enumerate(code[-2::-1], 1)) % 10 == int(code[-1])


def check_pollutant_codes(
    calculation: Calculation, known: Collection[str], listed: Mapping[str, ListedCode] | None
) -> Iterator[pd.DataFrame]:
    for code in calculation.pollutant_codes:
        is_exported = is_submittable(calculation.pollutants[code])
        if listed is not None and (is_exported or (code in listed and code not in known)):
            yield from _against_list(
                f"pollutant {calculation.catalogue.label(code)}",
                listed.get(code),
                calculation.year,
                pollutant=code,
            )
        if code not in known and not (is_exported and listed is not None):
            fate = "write it as it is" if is_exported else "leave it out"
            message = f"The product does not know the pollutant {code}; FF10 and CERS files {fate}."
            yield findings(WARNING, "unknown-code", [message], pollutant=code)


def check_sccs(
    calculation: Calculation, known: Collection[str], listed: Mapping[str, ListedCode] | None
) -> Iterator[pd.DataFrame]:
    for source in calculation.sources:
        if not source.scc:
            # A category is another system of codes, and a programme is not submitted under an SCC.
            if not (source.category or source.collected):
                message = f"Source `{source.name}` has no SCC, so FF10 and CERS files cannot be written."
                yield findings(WARNING, "unknown-code", [message], source=source.name)
        elif listed is not None:
            yield from _against_list(
                f"SCC {source.scc}",
                listed.get(source.scc),
                calculation.year,
                scc=source.scc,
                source=source.name,
            )
        elif source.scc not in known:
            message = f"The product does not know the SCC {source.scc}; check it with EPA's list and --codes."
            yield findings(WARNING, "unknown-code", [message], scc=source.scc, source=source.name)


def check_county_codes(view: View, counties: Collection[str]) -> Iterator[pd.DataFrame]:
    """In a geography that is mostly US counties, the codes that are not in force in the run's year."""
    calculation, geography = view.calculation, view.calculation.geography
    is_county = np.array([code.zfill(5) in counties for code in geography.codes[calculation.regions]])
    if is_county.mean() > 0.5:
        strays = calculation.regions[~is_county & view.chosen]
        yield findings(
            WARNING,
            "unknown-code",
            (
                f"{code} is not the code of a US county in {calculation.year}."
                for code in geography.codes[strays]
            ),
            region=geography.codes[strays],
            region_name=geography.names[strays],
        )


def _against_list(what: str, entry: ListedCode | None, year: int, **columns: str) -> Iterator[pd.DataFrame]:
    if entry is None:
        yield findings(ERROR, "unknown-code", [f"The {what} is not in the list of codes."], **columns)
    elif entry.retired:
        still_valid = entry.last_year is not None and year <= entry.last_year
        when = f"; its last inventory year is {entry.last_year}" if entry.last_year else ""
        instead = f" EPA maps it to {entry.replacement}." if entry.replacement else ""
        message = f"The {what} is retired{when}.{instead}"
        yield findings(WARNING if still_valid else ERROR, "retired-code", [message], **columns)
