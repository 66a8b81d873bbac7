"""Notices: what a user must know about a result that is still usable.

A warning asks the user to act. A caveat is a standing limit of the method, which is kept with the run and
counted, but not printed each time. Each kind of notice has a code, which stays when its wording changes.
"""

import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Self

SUBJECTS = ("regions", "pollutants", "inputs", "sources")
GENERAL = "general"  # the code of a notice that was stored before notices had codes
REVIEW = " Reviewed: {}"  # follows a warning that a recipe has accepted, with its reason


class Notice(str):
    """A notice's text and code, with the regions, pollutants, inputs and sources that it concerns.

    An empty tuple means that the notice is not limited in that respect.
    """

    code: str
    is_caveat: bool
    kept_with = ""  # the name of a run, where the notice is only counted because that run lists it
    regions: tuple[str, ...]
    pollutants: tuple[str, ...]
    inputs: tuple[str, ...]
    sources: tuple[str, ...]

    def __new__(
        cls, text: str, *, code: str = GENERAL, is_caveat: bool = False, **subjects: Iterable[str]
    ) -> Self:
        notice = super().__new__(cls, text)
        notice.code, notice.is_caveat = code, is_caveat
        for name in SUBJECTS:
            setattr(notice, name, tuple(dict.fromkeys(map(str, subjects.pop(name, ())))))
        if subjects:
            raise TypeError(f"a notice cannot concern {min(subjects)}")
        return notice

    @property
    def subjects(self) -> dict[str, tuple[str, ...]]:
        return {name: getattr(self, name) for name in SUBJECTS}

    def reworded(self, text: str) -> "Notice":
        return Notice(text, code=self.code, is_caveat=self.is_caveat, **self.subjects)

    def reviewed(self, reason: str) -> "Notice":
        return Notice(self + REVIEW.format(reason), code=self.code, is_caveat=True, **self.subjects)


def as_notice(text: str) -> Notice:
    """Plain text is a warning that concerns the whole run."""
    return text if isinstance(text, Notice) else Notice(text)


_collector: ContextVar[list[Notice] | None] = ContextVar("notices", default=None)
_defaults: ContextVar[Mapping[str, Any] | None] = ContextVar("subjects", default=None)


def notify(text: str, *, code: str, caveat: bool = False, **subjects: Iterable[str]) -> None:
    """Give a notice. `code` names its kind, in kebab-case. Recipes refer to it, so it must never change.

    `subjects` are any of `regions`, `pollutants`, `inputs` and `sources`.
    """
    given = as_notice(text)  # a dataset's notice has subjects of its own
    pass_on(Notice(text, code=code, is_caveat=caveat or given.is_caveat, **{**given.subjects, **subjects}))


def pass_on(*notices: str) -> None:
    """Hand notices to the innermost collector. Without a collector they are logged, so that none is lost."""
    defaults, collected = _defaults.get() or {}, _collector.get()
    for message in map(as_notice, notices):
        own = {name: items or defaults.get(name, ()) for name, items in message.subjects.items()}
        notice = Notice(message, code=message.code, is_caveat=message.is_caveat, **own)
        notice.kept_with = message.kept_with
        if collected is None:
            level = logging.INFO if notice.kept_with else logging.WARNING
            logging.getLogger("inventory").log(level, "notice: %s", notice)
        elif notice in collected:
            at = collected.index(notice)
            collected[at] = _merged(collected[at], notice)
        else:
            collected.append(notice)


def _merged(first: Notice, again: Notice) -> Notice:
    """The same text given twice concerns all that either concerns."""
    subjects = {
        name: (*items, *again.subjects[name]) if items and again.subjects[name] else ()
        for name, items in first.subjects.items()
    }
    merged = Notice(first, code=first.code, is_caveat=first.is_caveat and again.is_caveat, **subjects)
    merged.kept_with = first.kept_with and again.kept_with
    return merged


@contextmanager
def concerning(**subjects: Iterable[str]) -> Iterator[None]:
    """Give these subjects to each of the block's notices that names none of its own."""
    token = _defaults.set({**(_defaults.get() or {}), **{name: tuple(its) for name, its in subjects.items()}})
    try:
        yield
    finally:
        _defaults.reset(token)


@contextmanager
def collect_notices() -> Iterator[list[Notice]]:
    """Gather the block's notices in a list, instead of logging them."""
    collected: list[Notice] = []
    token = _collector.set(collected)
    try:
        yield collected
    finally:
        _collector.reset(token)
