"""Refuses SQL that could do more than read.

DuckDB has no setting that lets a connection read files but not write them. So every part of the parsed
statement is checked against the lists below, and whatever a later DuckDB adds is refused until it is listed.
"""

import json
import re
from typing import Any

import duckdb

from inventory.errors import InputError

_RULE = "a query is one SELECT statement; it cannot change the database or write a file"
_READING_NODES = {"SELECT_NODE", "SET_OPERATION_NODE", "CTE_NODE", "RECURSIVE_CTE_NODE"}
# Other table functions write logs or profiles, or run SQL that is given as text, as `query` does.
_READING_TABLE_FUNCTIONS = re.compile(
    r"read_(csv|json|ndjson)(_objects)?(_auto)?|read_(parquet|text|blob|duckdb)|sniff_csv|glob"
    r"|parquet_(scan|schema|(file_|kv_|full_)?metadata)|json_(each|tree)"
    r"|range|generate_series|unnest|repeat|repeat_row|histogram(_values)?|summary|query_table"
    r"|duckdb_(columns|functions|keywords|settings|tables|types|views)|pragma_(table_info|version)"
)
_PLANS_SQL = "json_serialize_plan"  # planning an EXPORT makes its folder
_PIVOTS = ("pivot", "pivot_wider")
_SET_OPERATIONS = ("union", "except", "intersect")


def require_reading_only(connection: duckdb.DuckDBPyConnection, sql: str) -> None:
    connection.extract_statements(sql)  # reports a syntax error in the user's own text
    parsed = _parse(connection, sql)
    if parsed["error"]:
        parsed = _parse(connection, _without_pivot_columns(sql))
    if parsed["error"] or len(parsed["statements"]) != 1:
        raise InputError(_RULE)
    waiting = [parsed]
    while waiting:
        part = waiting.pop()
        if isinstance(part, dict):
            _check(part)
            waiting.extend(part.values())
        elif isinstance(part, list):
            waiting.extend(part)


def _parse(connection: duckdb.DuckDBPyConnection, sql: str) -> Any:
    [(text,)] = connection.execute("SELECT json_serialize_sql(?)", [sql]).fetchall()
    try:
        return json.loads(text)
    except RecursionError:
        raise InputError("the query is nested too deeply") from None


def _check(part: dict[str, Any]) -> None:
    kind = str(part.get("type"))
    if kind.endswith("_NODE") and kind not in _READING_NODES:
        raise InputError(_RULE)
    if kind == "TABLE_FUNCTION":
        name = str(part["function"].get("function_name")).lower()
        if not _READING_TABLE_FUNCTIONS.fullmatch(name):
            raise InputError(f"{_RULE}, and `{name}` is not among the table functions known only to read")
    if str(part.get("function_name")).lower() == _PLANS_SQL:
        raise InputError(f"{_RULE}, as `{_PLANS_SQL}` could")


def _without_pivot_columns(sql: str) -> str:
    """Rewrite `PIVOT t ON a USING b` as `PIVOT t USING a , b`, which has the same parts.

    DuckDB gives no parse tree for a PIVOT that takes its columns from the data.
    """
    text = sql.encode()  # the tokens' positions count bytes
    starts = [start for start, _ in duckdb.tokenize(sql)]
    tokens = [text[start:end].decode() for start, end in zip(starts, [*starts[1:], len(text)], strict=False)]
    pivots: list[list[int]] = []  # for each PIVOT, its last ON and the USING after that. Earlier ones join.
    in_brackets: list[list[int] | None] = [None]  # the PIVOT that is being read at each depth
    for at, token in enumerate(tokens):
        word = re.match(r"\w+|.?", token.lower())[0]  # type: ignore[index]
        pivot = in_brackets[-1]
        if word == "(":
            in_brackets.append(None)
        elif word == ")" and len(in_brackets) > 1:
            in_brackets.pop()
        elif word in _PIVOTS:
            pivots.append([])
            in_brackets[-1] = pivots[-1]
        elif word in _SET_OPERATIONS:
            in_brackets[-1] = None
        elif pivot is not None and word == "on":
            pivot[:] = [at]
        elif pivot and word == "using":
            pivot.append(at)
    for pivot in pivots:
        for at, word in zip(pivot, (" USING ", " , "), strict=False):
            tokens[at] = re.sub(r"^\w+", word, tokens[at])
    return "".join(tokens)
