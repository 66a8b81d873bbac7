"""The bundled code tables: pollutants, source classification codes and references."""

import csv
from functools import cache

from inventory.bundled import DATA
from inventory.model.pollutants import Pollutant, PollutantCatalogue


def bundled_rows(name: str) -> list[dict[str, str]]:
    """The rows of a file in `data/`. These are kept clean, so they need none of the table reader's care."""
    with (DATA / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def pollutant_catalogue() -> PollutantCatalogue:
    return PollutantCatalogue(
        Pollutant(
            code=row["code"],
            name=row["name"],
            formula=row["formula"],
            eis=row["eis"] == "true",
            voc_toxic=row["voc_toxic"] == "true",
            part_of=row["part_of"],
            aliases=tuple(filter(None, row["aliases"].split("|"))),
        )
        for row in bundled_rows("pollutants.csv")
    )


def scc_names() -> dict[str, str]:
    return {row["code"]: row["name"] for row in bundled_rows("sccs.csv")}


def references() -> dict[str, str]:
    """Full citations, by the key that the bundled indexes use."""
    return {row["key"]: row["citation"] for row in bundled_rows("references.csv")}
