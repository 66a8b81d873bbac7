"""The breaks of method and the projections that data/method-breaks.csv declares for published tables."""

from inventory.engine.analysis.breaks import DeclaredBreak
from inventory.readers.catalogue import bundled_rows


def declared_breaks() -> list[DeclaredBreak]:
    return [
        DeclaredBreak(row["dataset"], int(row["year"]), row["kind"] == "projected", row["text"])
        for row in bundled_rows("method-breaks.csv")
    ]
