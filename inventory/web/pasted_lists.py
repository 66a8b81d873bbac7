"""Reads regions from pasted text: a spreadsheet's columns, a list, or the wording of a rule."""

import re
from collections.abc import Iterator

from inventory.api.explorer import Area
from inventory.errors import InputError
from inventory.model.arrays import Mask

# Suggesting a spelling for each entry of, say, a wrong column would take minutes.
_MOST_EXPLAINED = 20
_LONGEST_ENTRY = 300
_MOST_PIECES = 3  # of one name, as in "Micronesia, Federated States of" or "Lewis and Clark"

_NUMBERING = re.compile(
    r"(?i)(?:^|(?<=\s))(?:\(?(?:\d{1,2}|[a-z]|(?-i:[ivx]{2,5}))\)|\d{1,3}\.(?=\s+[^\W\d])|[•*·])\s*"
)
_SEPARATOR = re.compile(r"( *[,:\t&] *|(?<![^\s,])(?:[Aa]nd|AND|or)(?!\S))")
_EXCEPTION = re.compile(r"(?i)\b(except|excepting|excluding|other than|but not|apart from|outside)\b")
_PUNCTUATION = " ,.-–\"'“”"


class PastedList:
    """`found` has the codes that the text means, and `problems` the reason for each entry that means none.

    A state that stands beside its counties only says where they are. It never counts as a whole.
    """

    def __init__(self, text: str, area: Area) -> None:
        """Names are looked for in `area`."""
        self._geography, self._scope, self._area = area.geography, area.scope, area
        self._plan_areas: list[str] = []
        self._regions: dict[int, str] = {}  # with the entry that named each
        self._has_smaller = False  # whether the line being read has more than larger regions
        self.problems: dict[str, str] = {}
        if exception := _EXCEPTION.search(text):
            self.problems[text[:_LONGEST_ENTRY]] = (
                f"a list with `{exception[0]}` is not read; choose the larger region, then click those to "
                "leave out on the map, or untick them in the table"
            )
        else:
            for line in dict.fromkeys(re.split(r"[\r\n;]+", text)):
                self._read_line(line)
            self._drop_headings()
        self.found = [*self._geography.codes[list(self._regions)], *dict.fromkeys(self._plan_areas)]

    def _read_line(self, line: str) -> None:
        entries = list(self._entries(line))
        level = self._level_said(line)
        entries = [entry for entry in entries if self._is_known(entry) or not self._is_heading(entry)]
        self._has_smaller = any(self._larger(entry) is None for entry in entries)
        # Two names may be a county and its state, as in `Washington, Oregon`. Codes and longer lists may not.
        if not self._has_smaller and level is None and (entries[2:] or "".join(entries).isdigit()):
            return self._add(entries, level)
        waiting: list[str] = []
        for entry in entries:
            parent = self._larger(entry)
            if parent is not None and waiting and self._lies_in(waiting[-1], parent):
                self._add(waiting, level, parent)
                waiting = []
            else:
                waiting.append(entry)
        parent = self._larger(waiting[0]) if waiting[1:] else None
        if parent is not None and all(self._lies_in(entry, parent) for entry in waiting[1:]):
            return self._add(waiting[1:], level, parent)
        return self._add(waiting, level)

    def _entries(self, line: str) -> Iterator[str]:
        """Split a line at commas, tabs, numbering and `and`, except where these are part of a name."""
        if self._is_name(whole := line.strip(_PUNCTUATION)):
            yield whole
            return
        pieces = _SEPARATOR.split(_NUMBERING.sub(",", line))
        while pieces:
            # Every second piece is a separator.
            joins = {
                count: self._bare("".join(pieces[:count])) for count in range(2 * _MOST_PIECES - 1, 0, -2)
            }
            count = next((count for count, text in joins.items() if self._is_name(text)), 1)
            entry, pieces = joins[count], pieces[count + 1 :]
            words = entry.split()
            are_codes = all(re.search(r"\d", word) for word in words) and not self._is_known(entry)
            yield from (text[:_LONGEST_ENTRY] for text in (words if are_codes else [entry]))

    def _bare(self, text: str) -> str:
        """`the counties of Lake` and `Warren Counties.` as the name alone."""
        text = text.strip().strip(_PUNCTUATION)
        if self._is_known(text):
            return text
        text = re.sub(r"(?i)^((in|within|the)\s+)+", "", text)
        if (opening := re.fullmatch(r"(?i)(?:.*\s)?(\w+s) of (.+)", text)) and self._level(opening[1]):
            return opening[2]
        name, _, word = text.rpartition(" ")
        return name if word.endswith(("s", "S")) and self._level(word) and self._is_known(name) else text

    def _level(self, word: str) -> str | None:
        """The level that a word such as `County` or `counties` names."""
        word = re.sub(r"(?<=sh)es$|s$", "", re.sub(r"ies$", "y", word.casefold()))
        is_level = word == "parish" or word in map(str.casefold, self._geography.level_names)
        return self._geography.level_in(word) if is_level else None

    def _level_said(self, line: str) -> Mask | None:
        """`Delaware and Ohio Counties` are counties, though states have these names too."""
        plurals = (word for word in re.findall(r"(?i)\b[a-z]+s\b", line) if not self._is_known(word))
        levels = set(filter(None, map(self._level, plurals)))
        return self._geography.is_at(levels.pop()) if len(levels) == 1 else None

    def _is_heading(self, entry: str) -> bool:
        return bool(self._level(re.sub(r"(?i)[ _](name|code|fips)$", "", entry)))

    def _is_name(self, text: str) -> bool:
        """Whether it is one region's own name, and not a name with its parent's after a comma."""
        if self._is_plan_area(text):
            return True
        if len(text) > _LONGEST_ENTRY or not (found := self._geography.candidates(text, self._scope)):
            return False
        separators = len(_SEPARATOR.findall(text))
        return any(len(_SEPARATOR.findall(self._geography.names[at])) >= separators for at in found)

    def _is_known(self, text: str) -> bool:
        known = self._geography.candidates(text, self._scope) or self._geography.successors(text)
        return bool(known) or self._is_plan_area(text)

    def _is_plan_area(self, text: str) -> bool:
        try:
            return bool(self._area.plan_area(text))
        except InputError:  # a region has the same name, which `_add` reports
            return True

    def _larger(self, entry: str) -> int | None:
        """The region with parts that an entry means. In Ohio, `Delaware` means the county instead."""
        found = self._geography.candidates(entry, self._scope)
        return found[0] if len(found) == 1 and not self._geography.is_leaf[found[0]] else None

    def _lies_in(self, entry: str, parent: int) -> bool:
        """A misspelt name may lie anywhere."""
        return not self._is_known(entry) or self._is_known(self._within(entry, parent))

    def _within(self, entry: str, parent: int) -> str:
        inside = self._geography.with_descendants([parent])
        inside[parent] = False
        found = self._geography.candidates(entry, among=inside)
        return (
            str(self._geography.codes[found[0]])
            if len(found) == 1
            else f"{entry}, {self._geography.codes[parent]}"
        )

    def _add(self, entries: list[str], level: Mask | None, parent: int | None = None) -> None:
        for entry in entries:
            try:
                if (level is None or not self._geography.readings(entry)) and (
                    code := self._area.plan_area(entry)
                ):
                    self._plan_areas.append(code)
                else:
                    self._regions |= dict.fromkeys(self._meaning(entry, level, parent), entry)
            except InputError as error:
                written = entry if parent is None else f"{entry}, {self._geography.names[parent]}"
                self.problems[written] = str(error)

    def _meaning(self, entry: str, level: Mask | None, parent: int | None) -> list[int]:
        if parent is not None and self._is_known(placed := self._within(entry, parent)):
            return self._find(placed)
        if level is not None and (at_level := self._geography.candidates(entry, self._scope, level)):
            if len(at_level) > 1:
                raise InputError(self._geography.why_unmatched(entry, at_level))
            return self._find(self._geography.codes[at_level[0]])
        if self._has_smaller and (larger := self._larger(entry)) is not None:
            raise InputError(self._stands_among_smaller(larger))
        return self._find(entry)

    def _find(self, text: str) -> list[int]:
        if len(self.problems) >= _MOST_EXPLAINED and not self._is_known(text):
            raise InputError(f"unknown region `{text}`")
        found = self._geography.find(text, self._scope)
        for index in found:
            if not self._scope[index]:
                raise InputError(f"{self._geography.label(index)} is outside {self._area.name}")
        return found

    def _drop_headings(self) -> None:
        """A state's name above its counties is a title."""
        holders = set(self._geography.lineage[1:, list(self._regions)].ravel().tolist())
        for index in holders.intersection(self._regions):
            self.problems[self._regions.pop(index)] = self._stands_among_smaller(index)

    def _stands_among_smaller(self, index: int) -> str:
        return (
            f"{self._geography.label(index)} stands among smaller regions; to add all of it, enter it alone"
        )
