"""Runs one recipe through the product's public API and through the reference calculator."""

import math
from pathlib import Path
from typing import NamedTuple

import inventory
from tests.reference.calculator import Figures, calculate
from tests.reference.generator import Generator
from tests.reference.recipes import Refused

CALCULATED = "calculated"


class Verdict(NamedTuple):
    outcome: str  # CALCULATED, or why the recipe is refused
    fault: str = ""  # how the two differ, if they do


def product_figures(run: inventory.Run) -> Figures:
    """By region, and by the areas of each level."""
    levels = ["region", *{"plan", "town"}.intersection(run.levels)]
    return {key: t for level in levels for key, t in figures_by(run, level).items() if key[0] != "(rest)"}


def figures_by(run: inventory.Run, level: str) -> Figures:
    by, figures = [level, "source", "month"], {}
    for row in run.burned(by, unit="t").fillna(0).itertuples():
        figures[row[1], row.source, row.month, "burned"] = row.burned
        figures[row[1], row.source, row.month, "combustible"] = row.combustible
        figures[row[1], row.source, row.month, "collected"] = getattr(row, "collected", 0)
    for row in run.emissions(by, unit="t").rename(columns={"avoided": "emissions"}).itertuples():
        cell = row[1], row.source, row.month
        if not math.isnan(row.emissions):
            # A zero claims that nothing is emitted, so it must not stand for an unknown figure.
            coverage = getattr(row, "coverage", 1) if row.emissions else 1
            figures[*cell, row.pollutant] = row.emissions
            figures[*cell, f"has a factor for {row.pollutant}"] = coverage * figures[*cell, "combustible"]
    return figures


def compare(project: inventory.Project, path: Path, again: bool = False, **options) -> Verdict:
    """With `again`, the figures are those of a second run, of the recipe that the first one stored."""
    try:
        expected, outcome = calculate(path, **options), CALCULATED
    except Refused as refusal:
        expected, outcome = None, str(refusal)
    try:
        project.run(path, name="random", **options)
        if again:
            project.run("random")
    except inventory.InputError as error:
        return Verdict(outcome, "" if expected is None else f"wrongly refused: {error}")
    if expected is None:
        return Verdict(outcome, f"wrongly accepted: {outcome}")
    found = product_figures(project.get("random"))
    for key in sorted(expected.keys() | found.keys()):
        if not math.isclose(found.get(key, 0), expected.get(key, 0), rel_tol=1e-9, abs_tol=1e-9):
            return Verdict(outcome, f"{key} is {found.get(key)} t, and should be {expected.get(key)} t")
    return Verdict(outcome)


def compare_seed(project: inventory.Project, seed: int, folder: Path) -> Verdict:
    """Writes the seed's recipe in `folder`, where it stays to be looked at."""
    folder.mkdir(parents=True, exist_ok=True)
    generator = Generator(seed, folder)
    path, options = generator.write()
    outcome, fault = compare(project, path, again=seed % 7 == 0, **options)
    # `--region` is held to the whole run's numbers, so the whole run must be valid.
    if outcome == CALCULATED and not fault and generator.maybe(0.25):
        options["regions"] = generator.regions()
        fault = compare(project, path, again=seed % 7 == 0, **options).fault
    return Verdict(outcome, fault and f"{path} {options}: {fault}")
