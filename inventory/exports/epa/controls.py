"""Bans in the terms of an EIS control approach: rule effectiveness and rule penetration."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from inventory.engine.mass_burned import burn
from inventory.engine.measures.targets import reached_cells
from inventory.model.runs import Result

_ROUNDING = 1e-12


class Control(NamedTuple):
    """Their product is the share of the year's burning that bans prevent."""

    effectiveness: float  # the compliance of the strictest ban
    penetration: float


def ban_controls(result: Result) -> dict[tuple[str, str], Control]:
    """By region code and SCC, wherever bans lower the mass burned in the year."""
    calculation = result.calculation
    bans = tuple(measure for measure in calculation.measures if measure.kind == "ban")
    if not bans:
        return {}
    after_bans = burn(replace(calculation, measures=bans))
    ban_regions = [calculation.select_regions(ban.regions) for ban in bans]
    codes = calculation.geography.codes[calculation.regions]
    controls = {}
    for scc in dict.fromkeys(source.scc for source in calculation.sources):
        before, prevented, compliance = np.zeros((3, len(codes)))
        for source, burned in zip(calculation.sources, after_bans, strict=True):
            if source.scc != scc:
                continue
            mass = np.nan_to_num(burned.mass_kg[:, 0])
            before += mass
            prevented += mass * (1 - burned.shares.sum(axis=(1, 2, 3))[burned.pattern])
            for ban, where in zip(bans, ban_regions, strict=True):
                if reached_cells(ban, source).any():
                    compliance = np.maximum(compliance, where * ban.amounts["compliance"].value)
        for row in np.flatnonzero((compliance > 0) & (prevented > _ROUNDING * before)):
            penetration = prevented[row] / before[row] / compliance[row]
            controls[codes[row], scc] = Control(float(compliance[row]), min(float(penetration), 1.0))
    return controls
