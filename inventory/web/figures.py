"""The API's tables as the page takes them. The page only formats, sorts and colours these numbers."""

from contextlib import suppress
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from inventory import Run
from inventory.api.explorer import Area, facts_of, people_of
from inventory.errors import InputError, listing
from inventory.model.map_classes import class_breaks
from inventory.model.measures import CLIMATES, SITES
from inventory.model.months import ALL
from inventory.notices import collect_notices, notify, pass_on
from inventory.web.bodies import ExplainQuestion, PreviewQuestion, Question, TargetQuestion, View
from inventory.web.catalogue import check_level
from inventory.web.wording import for_page

WARMING_POTENTIALS = "AR5"


def preview(base: Run, scenario: Run, question: PreviewQuestion) -> dict[str, Any]:
    """Every pollutant's totals, and one pollutant by region."""
    check_level(base, question.level)
    with collect_notices() as raised:
        totals = scenario.compare(base, unit=question.unit)
        places = scenario.compare(base, by=[question.level], **_filters(question))
    notes = totals["note"].tolist() if "note" in totals else [""] * len(totals)
    columns = {"pollutant": totals["pollutant"].tolist(), **_figures(totals), "note": notes}
    return {
        "totals": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
        "regions": {"region": places[question.level].tolist(), **_figures(places)},
        # From the baseline alone, so that a colour keeps its meaning while a slider moves.
        "breaks": class_breaks(places["baseline"]),
        "people": asdict(people_of(scenario, base, question.regions)),
        "notices": Area(scenario, question.area).notices([*scenario.notices, *raised], question.pollutant),
    }


def interval(base: Run, scenario: Run, question: Question) -> dict[str, Any]:
    """The 95% interval of the total avoided."""
    with collect_notices() as raised:
        uncertainty = scenario.uncertainty(against=base, **_filters(question))
    # Every interval has this limit, and the page lists it with the others.
    for notice in raised:
        if notice.code == "stated-uncertainty-only":
            notify(notice, code=notice.code, caveat=True)
        else:
            pass_on(notice)
    if uncertainty.fixed:
        notify(
            "The 95% interval treats these as exact, because no uncertainty is stated for them: "
            f"{listing(uncertainty.fixed, 30)}.",
            code="inputs-exact",
            caveat=True,
        )
    change = uncertainty.intervals
    return {"low": 0 - _only(change["high"]), "high": 0 - _only(change["low"])}


def side_by_side(base: Run, scenarios: list[Run], question: Question) -> dict[str, Any]:
    """Each scenario against the baseline: its total, interval, people and months."""
    filters = _filters(question)

    def months(run: Run) -> list[float]:
        """All twelve, with NaN for one that is out of view."""
        table = run.emissions("month", **filters)
        return table.set_index("month")["emissions"].reindex(ALL).tolist()

    def column(scenario: Run) -> dict[str, Any]:
        with collect_notices() as raised:
            figures = _figures(scenario.compare(base, **filters))
            bounds = interval(base, scenario, question)
        own = [notice for notice in (*scenario.notices, *raised) if notice not in base.notices]
        applying = Area(scenario, question.area).notices(own, question.pollutant)
        return {
            **{name: _only(values) for name, values in figures.items()},
            **bounds,
            "people": asdict(people_of(scenario, base, question.regions)),
            "months": months(scenario),
            "warnings": [notice for notice in applying if not notice.is_caveat],
        }

    return {
        "baseline": {"total": _only(base.emissions(**filters)["emissions"]), "months": months(base)},
        "scenarios": list(map(column, scenarios)),
    }


def target(base: Run, scenario: Run, question: TargetQuestion) -> dict[str, Any]:
    """The regions to add to the scenario's measures, so that together they reach a cut from the baseline."""
    check_level(base, question.level)
    found = scenario.target(
        question.pollutant,
        f"{question.cut!r} %",
        compliance=f"{question.compliance!r} %",
        rank=question.rank,
        level=question.level,
        against=base,
        unit=question.unit,
    )
    return {
        "count": len(found.regions),
        "existing_percent": found.existing_percent,
        "curve": found.curve[["region", "avoided", "cumulative_percent"]].to_dict("list"),
    }


def climate(base: Run, scenario: Run, view: View) -> dict[str, Any]:
    """The change in greenhouse gases from burning, landfill and trucks, and their net."""
    terms = scenario.climate(against=base, co2e=WARMING_POTENTIALS, unit=view.unit)
    if "note" in terms:
        terms["note"] = terms["note"].map(for_page)
    return {"terms": terms.to_dict("records"), "potentials": WARMING_POTENTIALS}


def sources_without_net_effect(base: Run) -> list[str]:
    """Those whose collection has an unknown net effect, even when its landfill and diesel are given."""
    landfill = {"site": SITES[0], "climate": CLIMATES[0]}
    trial = {"kind": "collection", "share": "0.01 %", "landfill": landfill, "diesel": "1 L/t"}
    gaps = []
    for name in (source["name"] for source in facts_of(base)["sources"]):
        # The trial is refused where nothing is left to collect, and so would the user's measure be.
        with collect_notices(), suppress(InputError):
            if base.with_measures([trial | {"sources": [name]}]).climate(base)["co2e"].isna().any():
                gaps.append(name)
    return gaps


def explanation(scenario: Run, question: ExplainQuestion) -> dict[str, Any]:
    explained = scenario.explain(question.region, question.pollutant, unit=question.unit)
    steps = []
    for step in map(asdict, explained.steps):
        converted = step.pop("mass_per_mass")
        steps.append(step)
        if converted is not None:
            mass = (question.unit or scenario.unit).partition("/")[0]
            how = {
                "name": f"{step['name']}, converted",
                "formula": "as mass emitted per mass burned",
                "source": "",
            }
            steps.append(step | how | {"value": converted, "unit": f"{mass}/{mass}"})
    return {"title": explained.title, "steps": steps}


def _filters(question: Question) -> dict[str, Any]:
    return {"pollutants": [question.pollutant], "unit": question.unit}


def _only(values: "pd.Series[float] | list[float]") -> float:
    """The one total. An area that the run skips has no row, and is unknown."""
    return float(next(iter(values), np.nan))


def _figures(comparison: pd.DataFrame) -> dict[str, list[float]]:
    # Negating would turn no change into -0.0.
    columns = {
        "baseline": comparison["baseline"],
        "scenario": comparison["scenario"],
        "avoided": 0 - comparison["change"],
        "avoided_percent": 0 - comparison["change_percent"],
    }
    return {name: values.tolist() for name, values in columns.items()}
