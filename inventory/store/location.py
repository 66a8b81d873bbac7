"""Reads `--db`: a SQLite file or a PostgreSQL address, whose password must never be shown."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from inventory.errors import InputError

_IN_MEMORY = ":memory:"
_FORM = "postgresql://user:password@host:5432/database"
# A mistyped address must not become the name of a file, with the password in it.
_LIKE_AN_ADDRESS = re.compile(
    r"^\s*(postgres\w*(\+\w+)?:|[\w+:]{2,}://)"  # a scheme, but not a drive letter
    r"|\w\w:[^/\\]+@"  # user:password@
    r"|\bpassword\s*=",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Location:
    shown: str
    url: URL = field(repr=False)
    path: Path | None = None  # of a SQLite file
    secrets: tuple[str, ...] = field(default=(), repr=False)

    @property
    def is_sqlite(self) -> bool:
        return self.url.drivername == "sqlite"

    def hide_secrets(self, message: str) -> str:
        for secret in self.secrets:
            message = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", message)
        return message


def locate(target: str | Path) -> Location:
    text = str(target)
    if text.startswith("sqlite:///"):
        return _file(text.removeprefix("sqlite:///"))
    return _server(text.strip()) if _LIKE_AN_ADDRESS.search(text) else _file(text)


def _file(text: str) -> Location:
    if text == _IN_MEMORY:
        return Location(text, URL.create("sqlite", database=text))
    if not text.strip():
        raise InputError("the name of the database is blank; give a file such as inventory.db")
    try:
        path = Path(text).expanduser().absolute()
        is_folder, has_folder = path.is_dir(), path.parent.is_dir()
    except (OSError, RuntimeError) as error:
        raise InputError(f"cannot open the database {text}: {error}") from None
    if is_folder:
        raise InputError(f"{text} is a folder; give a database file, such as {Path(text, 'inventory.db')}")
    if not has_folder:
        raise InputError(f"cannot create the database {text}: there is no folder {path.parent}")
    return Location(text, URL.create("sqlite", database=str(path)), path)


def _server(text: str) -> Location:
    """No message here repeats the address: until it is understood, any part may be the password."""
    if not re.match(r"(?i)postgres(ql)?(\+\w+)?://", text):
        raise InputError(f"the database must be a SQLite file, or a PostgreSQL address like {_FORM}")
    after_user = text.partition("://")[2].partition(":")[2]
    if after_user.count("@") > 1 or re.search(r"password=[^&]*@", text):
        raise InputError("the database address has an `@` too many; in a password, write it as %40")
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise InputError(f"cannot read the database address; write it like {_FORM}") from None
    in_query = [value for key, values in url.normalized_query.items() if "pass" in key for value in values]
    shown = URL.create("postgresql", url.username, None, url.host, url.port, url.database)
    return Location(
        shown.render_as_string(),
        url.set(drivername="postgresql+psycopg"),
        secrets=tuple(filter(None, [url.password, *in_query])),
    )
