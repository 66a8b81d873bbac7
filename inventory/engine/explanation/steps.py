"""What an explanation is made of."""

from dataclasses import asdict, dataclass

import pandas as pd


@dataclass(frozen=True)
class Step:
    section: str
    name: str
    formula: str  # how it follows from earlier steps, or where it was given
    value: float | None
    unit: str
    source: str = ""


@dataclass(frozen=True)
class Explanation:
    title: str
    steps: tuple[Step, ...]

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(map(asdict, self.steps)).rename(columns={"name": "step"})


def cited(source: str, inferred: bool) -> str:
    return f"Inferred. {source}".strip() if inferred else source
