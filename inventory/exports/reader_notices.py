"""A run's notices as a report or a map gives them to a reader, who cannot change the recipe."""

import tomllib
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from inventory.bundled import DATA
from inventory.engine.results.view import View
from inventory.errors import listing
from inventory.exports.provenance import notices_with_roles
from inventory.notices import REVIEW, Notice, as_notice


class ReaderNotice(NamedTuple):
    text: str
    whose: str  # the role of its run in a comparison, if only one of the two has it
    review: str  # the recipe's reason why the warning is no fault
    is_caveat: bool
    code: str


def reader_notices(view: View, raised: Iterable[str] = ()) -> list[ReaderNotice]:
    """Each notice that applies, once. Those `raised` by the export itself come last."""
    reviews = [tomllib.loads(side.result.recipe).get("reviewed", {}) for side in view.sides]
    found: dict[str, ReaderNotice] = {}
    notices = {as_notice(given): whose for given, whose in notices_with_roles(view, raised).items()}
    # The engine gives one of these for each state. A reader is told once.
    moved = [code for notice in notices if notice.code == "retired-code" for code in notice.regions]
    for notice, whose in notices.items():
        if notice.code == "retired-code":
            notice = Notice(notice, code=notice.code, is_caveat=notice.is_caveat, regions=moved)
        reasons = [own[notice.code] for own in reviews if notice.code in own]
        review = reasons[0] if reasons else ""
        if text := _for_reader(notice, reasons, view):
            is_shared = whose == "Both runs" or (text in found and found[text].whose != whose)
            is_caveat = bool(review) or (notice.is_caveat and (text not in found or found[text].is_caveat))
            found[text] = ReaderNotice(text, "" if is_shared else whose, review, is_caveat, notice.code)
    return list(found.values())


def _for_reader(notice: Notice, reasons: Iterable[str], view: View) -> str:
    wording = _wordings().get(notice.code)
    if wording is None:
        text = str(notice)
        for reason in reasons:
            text = text.removesuffix(REVIEW.format(reason))
        return text
    places = map(view.calculation.geography.label_of, notice.regions)
    # A run's only source needs no naming.
    sources = notice.sources if view.calculation.sources[1:] and "{sources}" not in wording else ()
    names = [name.replace("_", " ") for name in (*notice.inputs, *sources)]
    about = listing([name for name in (*names, *places) if name not in wording], 6)
    codes = [code for code in notice.pollutants if code in view.named] or notice.pollutants
    text = wording.format(
        pollutants=listing((view.pollutant(code).name for code in codes), 4),
        sources=listing(notice.sources).replace("_", " "),
    )
    return f"{text} This concerns {about}." if text and about else text


@cache
def _wordings() -> dict[str, str]:
    return tomllib.loads((DATA / "reader_warnings.toml").read_text("utf-8"))
