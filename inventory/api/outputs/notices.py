"""A run's notices, for the command line."""

from dataclasses import replace

import pandas as pd

from inventory.api.repository import RunState
from inventory.engine.results.notices import announce, notices_that_apply
from inventory.engine.results.view import View
from inventory.model.selection import Selection


def announced(run: RunState, selection: Selection, *beside: RunState) -> RunState:
    """The run with the selection's filters, after giving its warnings that touch them."""
    announce(run.part(selection), [other.result for other in beside])
    return run.narrowed(replace(selection, by=(), unit=None, co2e=None, biogenic=True))


def notice_table(view: View) -> pd.DataFrame:
    """`kind, notice`, what each concerns and its `code`, warnings first."""
    notices = notices_that_apply(view.result.notices, view)
    rows = [
        ("caveat" if n.is_caveat else "warning", str(n), *map(" ".join, n.subjects.values()), n.code)
        for n in sorted(notices, key=lambda notice: notice.is_caveat)
    ]
    return pd.DataFrame(
        rows, columns=["kind", "notice", "regions", "pollutants", "inputs", "sources", "code"]
    )
