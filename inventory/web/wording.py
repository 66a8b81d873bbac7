"""Fits the engine's messages to the page, which has no recipe to edit and no flags to pass."""

import re

# Advice that has a counterpart in the page.
_INSTEAD = {
    r"For the net effect, give (.+) a `landfill`, and use `inventory climate`": r"For the net effect, see "
    r"“Net climate effect”, and give \1 a landfill",
    r"give `months`, or a `start` and an `end`": "untick a month, or give a first and a last day",
    r"give that year as `start`, with `months`": "upload a spreadsheet with the columns start and months",
    r"names no `landfill`": "has no landfill; choose one under “Landfill, trucks and more terms”",
    r"gives no `diesel`": "has no diesel; give it under “Landfill, trucks and more terms”",
    r"needs an `oxidation` and a `composition` for its fossil CO2": "has no figure for its fossil CO2",
    r"no `composition` gives an `ipcc_material` or `degradable` for": "no rate of decay is given for",
    r"the run needs an input `population`, in persons by region": "a baseline needs the population of each "
    "region; choose “Most avoided”",
    r"; give its code": "; give its code, or its name with that of the larger region",
    r"a collection needs either `mass` or `share`": "the page collects a share; give a column `share`",
    r"The recipe gives no `monthly` for": "The baseline has no monthly pattern for",
    r"(has no boundaries); .*": r"\1, so it has tables but no map",
    r"the recipe says": "the page says",
}
_KEYS = (
    "where|column|region_column|year_column|sheet|map|outside|encoding|decimal|unit|year|would_burn|missing"
)
_RECIPE_ADVICE = re.compile(
    rf"\b[a-z_]+ =(?: [\"{{\[]|`| true)|(?<![\w-])--[a-z]"
    rf"|\b(?:use|set|give|check|with|add|an?|as) `(?:{_KEYS})`"
    r"|`inventory (?!new)"
)
# Kept with the text that follows it: a new sentence, a semicolon, or the bracket around an aside.
_CLAUSE = re.compile(r"(?=\. [A-Z`]|; | \((?=[a-z]+ )|\n)|(?<=\))(?=[ .]|$)")


def for_page(message: str) -> str:
    """Reword the advice that the page can follow, and leave out the clauses that advise keys or flags."""
    for advice, instead in _INSTEAD.items():
        message = re.sub(advice, instead, message)
    first, *others = _CLAUSE.split(message)
    text = first
    for clause in others:
        if not _RECIPE_ADVICE.search(clause):
            text += clause
        elif clause.endswith(")") and "(" not in clause:
            text += ")"
    return text + "." if message.endswith(".") and not text.endswith((".", "?")) else text


def as_sentence(message: str) -> str:
    """Messages are written to follow `error:` in a terminal. A file's name keeps its case."""
    start = message[:1] if re.match(r"\S+\.\w", message) else message[:1].upper()
    sentence = start + message[1:] + ("" if message.endswith((".", "?")) else ".")
    return sentence.encode(errors="replace").decode()
