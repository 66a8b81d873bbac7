"""The API's tables as the page takes them. The page only formats, sorts and colours these numbers."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from inventory import Run
from inventory.errors import listing
from inventory.web.bodies import ExplainQuestion, PreviewQuestion, Question
from inventory.web.breaks import class_breaks
from inventory.web.descriptions import check_level


def preview(base: Run, scenario: Run, question: PreviewQuestion) -> dict[str, Any]:
    """Every pollutant's totals, and one pollutant by region."""
    check_level(base, question.level)
    totals = scenario.compare(base, unit=question.unit)
    places = scenario.compare(base, by=[question.level], pollutants=[question.pollutant], unit=question.unit)
    notes = totals["note"].tolist() if "note" in totals else [""] * len(totals)
    columns = {"pollutant": totals["pollutant"].tolist(), **_figures(totals), "note": notes}
    return {
        "totals": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
        "regions": {"region": places[question.level].tolist(), **_figures(places)},
        # From the baseline alone, so that a colour keeps its meaning while a slider moves.
        "breaks": class_breaks(places["baseline"]),
        "notices": list(scenario.notices),
    }


def interval(base: Run, scenario: Run, question: Question) -> dict[str, Any]:
    """The 95% interval of the total avoided."""
    uncertainty = scenario.uncertainty(against=base, pollutants=[question.pollutant], unit=question.unit)
    change = uncertainty.intervals.iloc[0]
    notices = []
    if uncertainty.fixed:
        notices.append(
            "The 95% interval treats these as exact, because no uncertainty is stated for them: "
            f"{listing(uncertainty.fixed, 30)}."
        )
    return {"low": 0 - float(change["high"]), "high": 0 - float(change["low"]), "notices": notices}


def explanation(scenario: Run, question: ExplainQuestion) -> dict[str, Any]:
    worked = scenario.explain(question.region, question.pollutant, unit=question.unit)
    return {"title": worked.title, "steps": [asdict(step) for step in worked.steps]}


def _figures(comparison: pd.DataFrame) -> dict[str, list[float]]:
    # Negating would turn no change into -0.0.
    columns = {
        "baseline": comparison["baseline"],
        "scenario": comparison["scenario"],
        "avoided": 0 - comparison["change"],
        "avoided_percent": 0 - comparison["change_percent"],
    }
    return {name: values.tolist() for name, values in columns.items()}
