"""What an explanation is made of."""

from dataclasses import asdict, dataclass, field

import pandas as pd


@dataclass(frozen=True)
class Step:
    section: str
    name: str
    formula: str  # how it follows from earlier steps, or where it was given
    value: float | None
    unit: str
    source: str = ""
    mass_per_mass: float | None = field(default=None, repr=False)  # a factor, with its units converted


@dataclass(frozen=True)
class Explanation:
    title: str
    steps: tuple[Step, ...]

    def to_frame(self) -> pd.DataFrame:
        frame = pd.DataFrame(map(asdict, self.steps)).drop(columns="mass_per_mass", errors="ignore")
        return frame.rename(columns={"name": "step"})


def cited(source: str, inferred: bool) -> str:
    return f"Inferred. {source}".strip() if inferred else source
