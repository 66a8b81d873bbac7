"""Files as bytes, and bytes as text in whatever encoding they were saved."""

import codecs
import re
import stat
from pathlib import Path

from inventory import limits
from inventory.errors import InputError, located
from inventory.notices import notify

# UTF-32 comes first, because its mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NOT_TEXT = {
    b"%PDF-": "a PDF document",
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Office document",
    b"\x1f\x8b": "a gzip archive",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"SQLite format 3": "a SQLite database",
    b"{\\rtf": "a rich-text document",
}
_CODE_PAGES = [
    *(f"cp{number}" for number in (1250, 1251, 1252, 1253, 1254, 1255, 1256, 1257, 874, 932, 949, 950, 850)),
    "gb18030",
    "mac_roman",
]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")
# What other code pages look like when read as cp1252: words of accents, or symbols inside a word.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{4}|[À-ÿ]{3}|[A-Za-z][¡-¬¯±¶¸¹¼-¿ƒ†‡ˆ‰‹›˜Ÿ][a-z]")
_SAMPLE = 4096


def read_text(path: Path, *, encoding: str | None = None, max_bytes: int = limits.FILE_BYTES) -> str:
    """A text file's content, without a byte-order mark and with `\\n` for every line end."""
    with located(str(path)):
        return decode(read_bytes(path, max_bytes), str(path), encoding)


def read_bytes(path: Path, max_bytes: int) -> bytes:
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("this is a folder; name a file in it")
        if not stat.S_ISREG(status.st_mode):
            raise InputError("this is not an ordinary file")
        if status.st_size > max_bytes:
            raise InputError(f"its {status.st_size:,} bytes are past the limit of {max_bytes:,}")
        return path.read_bytes()
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}") from None
    except ValueError:
        raise InputError("this is not a valid file name") from None


def decode(data: bytes, origin: str, encoding: str | None) -> str:
    """A byte-order mark decides, then `encoding`, then the bytes themselves."""
    for signature, kind in _NOT_TEXT.items():
        if data.startswith(signature):
            raise InputError(f"this is {kind}, which cannot be read here")
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    if data.startswith(codecs.BOM_UTF8):
        encoding = None
    known = marked or encoding or _unmarked_utf16(data)
    text = _decode_as(data, known) if known else _decode_unknown(data, origin)
    _refuse_binary(text)
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    return re.sub(r"\r\r\n|\r\n?", "\n", text) if "\r" in text else text


def _refuse_binary(text: str) -> None:
    start = text[:_SAMPLE]
    if len(_CONTROL.findall(start)) > 2 + len(start) // 20:
        raise InputError("this is not a text file, or not in the `encoding` given; save it as UTF-8")


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:_SAMPLE:2], data[1:_SAMPLE:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name
    return None


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "ignore").count("\n") + 1
        raise InputError(
            f"line {line} is not valid {encoding}; the file is cut off, damaged or in another `encoding`"
        ) from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding `{encoding}`; use one such as utf-8, utf-16 or cp1252") from None


def _decode_unknown(data: bytes, origin: str) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        escaped = data.decode("utf-8", "surrogateescape")
    _refuse_binary(escaped)
    strays = len(_STRAY_BYTE.findall(escaped))
    valid = len(escaped) - len(escaped.encode("ascii", "ignore")) - strays
    if valid >= strays or data.startswith(codecs.BOM_UTF8):
        text = _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), escaped)
        example = _word_at(text, _STRAY_BYTE.search(escaped))
        notify(
            f"{origin} mixes UTF-8 with another encoding, read as cp1252 ({example}); save it as UTF-8",
            code="encoding-mixed",
        )
        return text
    encoding = _guess_code_page(data)
    text = _decode_as(data, encoding)
    example = _word_at(text, re.search(r"[^\x00-\x7f]", text))
    notify(
        f"{origin} is not UTF-8 and was read as {encoding} ({example}); "
        "if that looks wrong, set `encoding` or save the file as UTF-8",
        code="encoding-guessed",
    )
    return text


def _guess_code_page(data: bytes) -> str:
    # A detector has too little to go on in a table of codes with a few accents, so cp1252 goes first.
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:1000])
    western = sample.decode("cp1252", "replace")
    readable = "\ufffd" not in western
    if readable and len(_NOT_WESTERN.findall(western)) * 10 <= western.count("\n"):
        return "cp1252"
    from charset_normalizer import from_bytes

    if best := from_bytes(sample, cp_isolation=_CODE_PAGES).best():
        return best.encoding
    if readable:
        return "cp1252"
    raise InputError("cannot tell how this file is encoded; set `encoding` or save it as UTF-8")


def _word_at(text: str, found: re.Match[str] | None) -> str:
    """An example by which the user can judge a guess."""
    at = found.start() if found else 0
    before = re.split(r"[,;\t\r\n\"]", text[max(at - 20, 0) : at])[-1]
    after = re.split(r"[,;\t\r\n\"]", text[at : at + 20])[0]
    line = text.count("\n", 0, at) + 1
    return f"line {line} has `{(before + after).strip()}`"
