"""Finds a publisher's file: in the user's data folder, then in the cache, then online."""

import os
import tempfile
import time
from collections.abc import Callable
from http import HTTPStatus
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import platformdirs

from inventory import limits
from inventory.errors import InputError
from inventory.readers.tables import TABLE_SUFFIXES

if TYPE_CHECKING:
    import requests

T = TypeVar("T")

TIMEOUT_SECONDS = 30.0
SECONDS_BEFORE_ATTEMPTS = (0.0, 1.0, 4.0)
_CHUNK_BYTES = 2**16
_CERTIFICATE_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE")


class _PassingError(Exception):
    """A failure that another attempt may not meet."""


def read_publishers_file(url: str, read: Callable[[Path], T]) -> T:
    """`read` the file that the publisher serves at `url`. `read` must raise InputError on wrong content."""
    name = url.rpartition("/")[2]
    if own_copy := _find_in_data_folder(name):
        try:
            return read(own_copy)
        except InputError as error:
            raise InputError(f"{error}\nReplace or remove {own_copy}. The original is at {url}") from None

    cached = cache_folder() / name
    damage = ""
    if os.path.isfile(cached):  # noqa: PTH113 (Path.is_file raises on a folder that may not be searched)
        try:
            return read(cached)
        except InputError as error:
            damage = f"\nThe copy in the cache is damaged: {error}"
    try:
        if os.environ.get("INVENTORY_OFFLINE", "").strip().lower() not in ("", "0", "false", "no"):
            raise InputError("INVENTORY_OFFLINE forbids downloads")
        return _download_into_cache(url, cached, read)
    except InputError as error:
        raise InputError(
            f"cannot get {name}: {error}{damage}\nDownload {url} and {_where_to_put()}"
        ) from None


def is_on_disk(url: str) -> bool:
    """Whether the data folder or the cache has a file for this address."""
    name = url.rpartition("/")[2]
    return bool(_find_in_data_folder(name)) or os.path.isfile(cache_folder() / name)  # noqa: PTH113


def cache_folder() -> Path:
    return _folder_from("INVENTORY_CACHE_DIR") or platformdirs.user_cache_path("open-burning-inventory")


def _folder_from(variable: str) -> Path | None:
    value = os.environ.get(variable)
    return Path(value).expanduser() if value else None


def _where_to_put() -> str:
    folder = _folder_from("INVENTORY_DATA_DIR")
    if folder is None:
        return f"put it in {cache_folder()}, or in a folder that you name in INVENTORY_DATA_DIR."
    return f"put it in {folder} (INVENTORY_DATA_DIR{'' if folder.is_dir() else ', which is not a folder'})."


def _find_in_data_folder(name: str) -> Path | None:
    """The file of this name with any table suffix, in any case. The publisher's own suffix wins."""
    folder = _folder_from("INVENTORY_DATA_DIR")
    try:
        if folder is None or not folder.is_dir():
            return None
        present = {entry.name.lower(): entry for entry in sorted(folder.iterdir())}
    except OSError as error:
        raise InputError(f"cannot search INVENTORY_DATA_DIR, {folder}: {error.strerror}") from None
    original = Path(name.lower())
    candidates = (
        present.get(original.stem + suffix) for suffix in (original.suffix, *sorted(TABLE_SUFFIXES))
    )
    return next((path for path in candidates if path and path.is_file()), None)


def _download_into_cache(url: str, cached: Path, read: Callable[[Path], T]) -> T:
    """Each download is checked in a folder of its own and then renamed, so no one sees part of a file."""
    try:
        cached.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cached.parent, prefix=".download-") as folder:
            arrived = Path(folder) / cached.name
            content = _download_until_readable(url, arrived, read)
            try:
                arrived.replace(cached)
            except PermissionError:
                # Windows will not replace the copy that another process has just cached and is reading.
                if not cached.is_file():
                    raise
            return content
    except OSError as error:
        raise InputError(
            f"cannot write to the cache, {cached.parent} ({error.strerror}); INVENTORY_CACHE_DIR moves it"
        ) from None


def _download_until_readable(url: str, target: Path, read: Callable[[Path], T]) -> T:
    failure = ""
    for pause in SECONDS_BEFORE_ATTEMPTS:
        time.sleep(pause)
        try:
            _download(url, target)
        except _PassingError as error:
            failure = str(error)
            continue
        try:
            return read(target)
        except InputError as error:
            # Where the server states no length, only the content shows a cut, so this is retried too.
            cause = str(error).replace(str(target), target.name)
            failure = f"the server sent a wrong or incomplete file: {cause}"
    raise InputError(f"after {len(SECONDS_BEFORE_ATTEMPTS)} attempts, {failure}")


def _download(url: str, target: Path) -> None:
    import requests

    try:
        with _request(url) as response, target.open("wb") as file:
            if not response.ok:
                status = response.status_code
                busy = status >= 500 or status in (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
                raise (_PassingError if busy else InputError)(
                    f"the server answered {status} {response.reason}"
                )
            for chunk in response.iter_content(_CHUNK_BYTES):
                file.write(chunk)
                if file.tell() > limits.FILE_BYTES:
                    raise InputError(f"the server sent more than {limits.FILE_BYTES:,} bytes")
    except requests.Timeout:
        raise _PassingError(f"the server did not answer within {TIMEOUT_SECONDS:g} seconds") from None
    except requests.exceptions.ChunkedEncodingError:
        raise _PassingError("the download was cut off") from None
    except (requests.exceptions.SSLError, requests.exceptions.ProxyError) as error:
        raise InputError(f"the connection failed: {error}") from None
    except requests.ConnectionError:
        raise _PassingError("the server could not be reached, or stopped answering") from None
    except requests.RequestException as error:
        raise InputError(f"the request failed: {error}") from None


def _request(url: str) -> "requests.Response":
    """Explain the failures that `requests` does not raise as errors of its own."""
    import requests

    try:
        return requests.get(url, stream=True, timeout=TIMEOUT_SECONDS)
    except ValueError as error:
        raise InputError(
            f"the address, or one that the server redirected to, is malformed ({error})"
        ) from None
    except requests.RequestException:
        raise
    except OSError as error:  # nothing is written yet, so this is about a file of certificates
        named = [name for name in _CERTIFICATE_VARIABLES if os.environ.get(name)]
        cure = f"correct or unset {named[0]}" if named else "reinstall the package certifi"
        raise InputError(f"{error}; {cure}") from None
