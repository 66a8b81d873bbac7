"""A run's notices, for the command line."""

import pandas as pd

from inventory.api.arguments import Names, names
from inventory.api.repository import RunState
from inventory.engine.emissions import select_pollutants
from inventory.engine.results.notices import announce, notices_that_apply


def announce_request(run: RunState, regions: Names, pollutants: Names, sources: Names) -> None:
    announce(run.result.only_sources(names(sources)), names(regions), names(pollutants))


def notice_table(run: RunState, regions: Names, pollutants: Names) -> pd.DataFrame:
    """`kind, notice`, what each concerns and its `code`, warnings first."""
    calculation = run.result.calculation
    calculation.select_regions(names(regions))
    codes = select_pollutants(calculation, names(pollutants)) if pollutants else ()
    notices = notices_that_apply(run.result.notices, calculation, names(regions), codes)
    rows = [
        ("caveat" if n.is_caveat else "warning", str(n), *map(" ".join, n.subjects.values()), n.code)
        for n in sorted(notices, key=lambda notice: notice.is_caveat)
    ]
    return pd.DataFrame(
        rows, columns=["kind", "notice", "regions", "pollutants", "inputs", "sources", "code"]
    )
