"""What the fronts need to hand a table over."""

import pandas as pd

from inventory.exports.csv_text import csv_bytes


def as_csv(frame: pd.DataFrame) -> str:
    return b"".join(csv_bytes([frame])).decode()
