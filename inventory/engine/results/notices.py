"""Which of a run's notices apply to a choice of regions and pollutants."""

from collections.abc import Iterable, Sequence

from inventory.model.arrays import Mask
from inventory.model.runs import Calculation, Result
from inventory.notices import Notice, as_notice, collect_notices, pass_on


def announce(result: Result, regions: Sequence[str] = (), pollutants: Sequence[str] = ()) -> None:
    """Give a run's warnings that touch a request. Its other notices are passed on only to be counted."""
    shown = {
        n
        for n in notices_that_apply(result.notices, result.calculation, regions, pollutants)
        if not n.is_caveat
    }
    for text in result.notices:
        notice = as_notice(text).reworded(text)
        notice.kept_with = "" if notice in shown else result.label
        pass_on(notice)


def notices_that_apply(
    notices: Iterable[str],
    calculation: Calculation,
    regions: Sequence[str] = (),
    pollutants: Sequence[str] = (),
) -> list[Notice]:
    """Leave out each notice that is only about other regions, pollutants or sources.

    `regions` and `pollutants` are as the user spelt them, and none means all. A subject that the run does not
    know keeps its notice: it may be the very thing that is missing.
    """
    geography = calculation.geography
    with collect_notices():  # the command itself says how it read the names
        chosen = calculation.regions[calculation.select_regions(calculation.held_regions(regions))]
    in_view: Mask = geography.with_ancestors(chosen)
    known = map(calculation.catalogue.find, pollutants)
    codes = {found.code if found else name for name, found in zip(pollutants, known, strict=True)}
    if any(name.casefold() == "co2e" for name in pollutants):
        codes = set()
    hidden = {source.name for source in calculation.hidden_sources}

    def applies(notice: Notice) -> bool:
        places = [geography.position.get(code) for code in notice.regions]
        return (
            (not places or any(place is None or in_view[place] for place in places))
            and (not codes or not notice.pollutants or not codes.isdisjoint(notice.pollutants))
            and (not notice.sources or not hidden.issuperset(notice.sources))
        )

    return list(filter(applies, map(as_notice, notices)))
