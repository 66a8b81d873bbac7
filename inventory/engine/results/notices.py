"""Which of a run's notices apply to a view of it."""

import re
from collections.abc import Iterable

import numpy as np

from inventory.engine.results.view import View
from inventory.model.runs import Result
from inventory.notices import Notice, as_notice, pass_on


def announce(view: View, beside: Iterable[Result] = (), later: Iterable[Result] = ()) -> None:
    """Give a run's warnings that touch the view. Its other notices are passed on only to be counted.

    `beside` are the runs that it is compared with. `later` are the later years of its series: where they have
    a warning of the same kind about the same things, only theirs is given.
    """
    result = view.result
    repeated = {_kind(as_notice(notice)) for run in later for notice in run.notices}
    shown = {
        notice
        for notice in notices_that_apply(result.notices, view, beside)
        # Whatever draws the shapes gives their warnings.
        if not (notice.is_caveat or notice.code.startswith("shapes-") or _kind(notice) in repeated)
    }
    for text in result.notices:
        notice = as_notice(text).reworded(text)
        notice.kept_with = "" if notice in shown else result.label
        pass_on(notice)


def _kind(notice: Notice) -> tuple[object, ...]:
    """Warnings are alike if they have one code, concern the same things and differ only in their years."""
    return notice.code, re.sub(r"\b(?:19|20)\d\d\b", "", notice), *notice.subjects.values()


def notices_that_apply(notices: Iterable[str], view: View, beside: Iterable[Result] = ()) -> list[Notice]:
    """Leave out each notice that is only about other regions, pollutants or sources.

    A region that the run does not know keeps its notice: it may be the very thing that is missing.
    The advice to add bans is left out too, if one of the runs `beside` this one has them.
    """
    calculation, geography = view.calculation, view.calculation.geography
    in_view = geography.with_ancestors(calculation.regions[view.chosen])
    has_bans = any(measure.kind == "ban" for run in beside for measure in run.calculation.measures)
    codes = set() if view.potentials else set(view.named)
    hidden = {source.name for source in calculation.hidden_sources}

    def applies(notice: Notice) -> bool:
        places = [geography.position.get(code) for code in notice.regions]
        touched = in_view
        if notice.code == "regions-not-covered":
            # These are missing from the total of any larger region that is wholly in view.
            whole = in_view & ~geography.with_ancestors(calculation.regions[~view.chosen])
            touched = geography.with_descendants(np.flatnonzero(whole))
        return (
            (not places or any(place is None or touched[place] for place in places))
            and not (has_bans and notice.code == "bans-not-included")
            and (not codes or not notice.pollutants or not codes.isdisjoint(notice.pollutants))
            and (not notice.sources or not hidden.issuperset(notice.sources))
        )

    return list(filter(applies, map(as_notice, notices)))
