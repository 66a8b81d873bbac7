"""The bundled code tables and indexes: pollutants, source classification codes, references and datasets."""

import csv
import tomllib
from collections.abc import Mapping
from functools import cache
from typing import Any

from inventory.bundled import DATA
from inventory.model.pollutants import Pollutant, PollutantCatalogue
from inventory.notices import Notice


def bundled_rows(name: str) -> list[dict[str, str]]:
    """The rows of a file in `data/`. These are kept clean, so they need none of the table reader's care."""
    with (DATA / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def bundled_index(folder: str) -> dict[str, dict[str, Any]]:
    """The entries of a folder's `index.toml`, by dataset name."""
    return tomllib.loads((DATA / folder / "index.toml").read_text(encoding="utf-8"))


def entry_notices(entry: Mapping[str, Any]) -> tuple[Notice, ...]:
    """An index entry's notices. Each is a table with `code`, `text`, `caveat` and what it concerns."""
    tables = map(dict, entry.get("notices", ()))
    return tuple(Notice(is_caveat=table.pop("caveat", False), **table) for table in tables)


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


def climate_constants() -> dict[tuple[str, str], float]:
    """The IPCC's constants for landfills and diesel, by name and case."""
    return {(r["constant"], r["case"]): float(r["value"]) for r in bundled_rows("landfill-and-diesel.csv")}
