"""Which of a run's notices apply to a view of it."""

from collections.abc import Iterable

from inventory.engine.results.view import View
from inventory.model.arrays import Mask
from inventory.notices import Notice, as_notice, pass_on


def announce(view: View) -> None:
    """Give a run's warnings that touch the view. Its other notices are passed on only to be counted."""
    result = view.result
    shown = {notice for notice in notices_that_apply(result.notices, view) if not notice.is_caveat}
    for text in result.notices:
        notice = as_notice(text).reworded(text)
        notice.kept_with = "" if notice in shown else result.label
        pass_on(notice)


def notices_that_apply(notices: Iterable[str], view: View) -> list[Notice]:
    """Leave out each notice that is only about other regions, pollutants or sources.

    A region that the run does not know keeps its notice: it may be the very thing that is missing.
    """
    calculation, geography = view.calculation, view.calculation.geography
    in_view: Mask = geography.with_ancestors(calculation.regions[view.chosen])
    codes = set() if view.potentials else set(view.named)
    hidden = {source.name for source in calculation.hidden_sources}

    def applies(notice: Notice) -> bool:
        places = [geography.position.get(code) for code in notice.regions]
        return (
            (not places or any(place is None or in_view[place] for place in places))
            and (not codes or not notice.pollutants or not codes.isdisjoint(notice.pollutants))
            and (not notice.sources or not hidden.issuperset(notice.sources))
        )

    return list(filter(applies, map(as_notice, notices)))
