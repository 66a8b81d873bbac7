"""What a workbook or report is about: a run, its baseline, and the chosen regions, pollutants and unit."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from inventory.engine.emissions import select_pollutants
from inventory.engine.results.notices import notices_that_apply
from inventory.model.arrays import Mask
from inventory.model.pollutants import MAIN_POLLUTANTS, Pollutant
from inventory.model.runs import Result

REPORTED_GASES = ("co2-fossil", "CH4", "N2O")  # what a national greenhouse gas inventory counts

Item = TypeVar("Item")


class Selection:
    """The filters are checked against the run. The baseline may have only some of what they name."""

    def __init__(
        self,
        result: Result,
        against: Result | None,
        regions: Sequence[str],
        pollutants: Sequence[str],
        unit: str | None,
    ) -> None:
        if against:  # a scenario that is not stored has no version numbers for the datasets that it shares
            stored = {dataset.digest: dataset for dataset in against.datasets}
            datasets = tuple(own if own.version else stored.get(own.digest, own) for own in result.datasets)
            result = replace(result, datasets=datasets)
        self.result, self.against = result, against
        self.calculation = result.calculation
        self.regions = tuple(regions)
        self.chosen = self.calculation.select_regions(self.regions)
        self.pollutants = select_pollutants(self.calculation, pollutants) if pollutants else ()
        self.unit = unit or (against or result).calculation.unit

    @property
    def runs(self) -> dict[str, Result]:
        """Each run under its role."""
        return {"Scenario": self.result, "Baseline": self.against} if self.against else {"Run": self.result}

    @cached_property
    def main_pollutants(self) -> tuple[str, ...]:
        """Those that were asked for, or else the run's criteria pollutants and greenhouse gases."""
        codes = self.calculation.pollutant_codes
        wanted = {*MAIN_POLLUTANTS, *(REPORTED_GASES if REPORTED_GASES[0] in codes else ())}
        main = tuple(code for code in codes if code in wanted)
        return self.pollutants or main or codes[: len(MAIN_POLLUTANTS)]

    def pollutant(self, code: str) -> Pollutant:
        known = (run.calculation.pollutants for run in self.runs.values())
        return next(pollutants[code] for pollutants in known if code in pollutants)

    def regions_in(self, run: Result) -> Mask:
        """Which of this run's regions are chosen."""
        held = run.calculation.held_regions(self.regions)
        return run.calculation.select_regions(held) & bool(held or not self.regions)

    def notices(self, raised: Iterable[str] = ()) -> dict[str, str]:
        """Each notice that applies, and its run. Those `raised` by the export itself belong to neither."""
        stored = owners(
            {
                role: notices_that_apply(run.notices, run.calculation, self.regions, self.pollutants)
                for role, run in self.runs.items()
            }
        )
        return stored | {notice: "" for notice in raised if notice not in stored}


def owners(by_role: Mapping[str, Iterable[Item]]) -> dict[Item, str]:
    """Each distinct item, and the role of the run that has it. That is blank if there is only one run."""
    roles: dict[Item, list[str]] = {}
    for role, items in by_role.items():
        for item in dict.fromkeys(items):
            roles.setdefault(item, []).append(role)
    if len(by_role) == 1:
        return dict.fromkeys(roles, "")
    return {item: own[0] if len(own) == 1 else "Both runs" for item, own in roles.items()}
