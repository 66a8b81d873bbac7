"""The worked calculation for one region. Its numbers come from the run and the engine that made it."""

from inventory.engine.explanation.steps import Explanation, Step
from inventory.engine.explanation.walk import explain

__all__ = ["Explanation", "Step", "explain"]
