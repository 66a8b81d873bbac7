"""Pollutants, and the spellings by which users name them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from inventory.errors import InputError

MAIN_POLLUTANTS = ("PM25-PRI", "PM10-PRI", "CO", "NOX", "SO2", "VOC", "NH3", "CO2", "CH4")
CO2, FOSSIL_CO2, BIOGENIC_CO2 = "CO2", "co2-fossil", "co2-biogenic"


@dataclass(frozen=True)
class Pollutant:
    code: str
    name: str
    formula: str = ""
    eis: bool = False  # agencies may submit this code to EPA's EIS
    voc_toxic: bool = False  # an air toxic whose mass is also part of VOC
    part_of: str = ""  # the pollutant that already holds this one's mass
    aliases: tuple[str, ...] = ()


def display_order(code: str) -> tuple[int, int, str]:
    """Main pollutants first, then other lettered codes, CAS numbers and names."""
    if code in MAIN_POLLUTANTS:
        return (0, MAIN_POLLUTANTS.index(code), code)
    if code.isdigit():
        return (2, int(code), code)
    return (1 if code.isupper() else 3, 0, code)


@lru_cache(maxsize=1024)
def _spelling(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


class PollutantCatalogue:
    """Finds a pollutant by its code, name, CAS number, formula or a usual spelling."""

    def __init__(self, pollutants: Iterable[Pollutant]) -> None:
        self.by_code = {pollutant.code: pollutant for pollutant in pollutants}
        self._exact: dict[str, Pollutant] = {}
        self._loose: dict[str, Pollutant] = {}
        for pollutant in self.by_code.values():
            for text in (pollutant.code, pollutant.name, *pollutant.aliases):
                self._exact.setdefault(text, pollutant)
                self._loose.setdefault(_spelling(text), pollutant)

    def find(self, text: str) -> Pollutant | None:
        # The exact spelling goes first, so that cobalt (Co) is not carbon monoxide.
        text = re.sub(r"^(\d+)[.,]0+$", r"\1", text.strip())
        return self._exact.get(text) or self._loose.get(_spelling(text))

    def label(self, code: str) -> str:
        """A CAS number means little alone, so it comes with its name."""
        known = self.by_code.get(code)
        return f"{known.name} ({code})" if known and code.isdigit() else code

    def identify(self, text: str) -> Pollutant:
        """The known pollutant, or a new one under the user's own code or lower-case name."""
        if known := self.find(text):
            return known
        text = re.sub(r"^(\d+)[.,]0+$", r"\1", text.strip())
        if re.fullmatch(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}([ T][\d:]+)?|\d{1,2}-[A-Za-z]{3}(-\d+)?", text):
            raise InputError(
                f"the pollutant `{text}` is a date, probably a CAS number that a spreadsheet converted; "
                "write the number without hyphens, or the name"
            )
        if re.fullmatch(r"\d{2,7}-\d{2}-\d", text):
            return Pollutant(text.replace("-", ""), text)
        if not _spelling(text):
            raise InputError("the pollutant is blank")
        return Pollutant(text if re.fullmatch(r"[A-Z0-9_-]+", text) else text.lower(), text)
