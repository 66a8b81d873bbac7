"""What the browser's explorer needs of a run, beyond the public API."""

from inventory.api.run import Run, state_of
from inventory.exports.maps.outlines import Outlines

__all__ = ["Outlines", "has_boundaries", "outlines_of"]


def outlines_of(run: Run) -> Outlines:
    state = state_of(run)
    return Outlines(state.result.calculation, state.boundaries())


def has_boundaries(run: Run) -> bool:
    return state_of(run).boundaries() is not None
