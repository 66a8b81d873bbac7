"""A run's accounts of its tables, as one table."""

import pandas as pd

from inventory.model.accounts import Account, Reason
from inventory.model.runs import Calculation

FACTS = ("input", "file", "region_column", "column", "unit", "year", "rows", "rows_used", "total")


def accounts_in_view(calculation: Calculation) -> list[Account]:
    """The run's accounts, without the factors and compositions of the sources that are out of view."""
    hidden = tuple(
        f"{source.name}.{key}" for source in calculation.hidden_sources for key in ("factors", "composition")
    )
    return [account for account in calculation.accounts if not account.input.startswith(hidden)]


def account_table(calculation: Calculation) -> pd.DataFrame:
    """The facts of each account, why rows were left out in words, and a count for each reason."""
    rows = [
        (
            *(getattr(account, name) for name in FACTS),
            account.reasons,
            *(sum(part.rows for part in account.left_out if part.reason is reason) for reason in Reason),
        )
        for account in accounts_in_view(calculation)
    ]
    table = pd.DataFrame(rows, columns=[*FACTS, "left_out", *map(str, Reason)])
    table["year"] = pd.Series(map(calculation.year_of, accounts_in_view(calculation)), dtype=object)
    has_spans = any(isinstance(year, str) for year in table["year"])
    return table.astype({"year": "string" if has_spans else "Int64", "total": float})
