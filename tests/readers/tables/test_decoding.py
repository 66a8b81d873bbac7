import gzip

import pytest

from inventory import limits
from inventory.errors import InputError
from inventory.readers.tables import read_table, read_text

PLACES = "name,waste\nDoña Ana,1\nMayagüez,2\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_unicode_needs_no_notice(tmp_path, notices, encoding, line_end):
    path = tmp_path / "recipe.toml"
    path.write_bytes(PLACES.replace("\n", line_end).encode(encoding))
    assert read_text(path) == PLACES
    assert notices == []


def test_a_guessed_code_page_gets_a_notice(table_of, notices):
    assert list(table_of(PLACES.encode("cp1252")).text("name")) == ["Doña Ana", "Mayagüez"]
    [notice] = notices
    assert "cp1252 (line 2 has `Doña Ana`)" in notice
    assert "`encoding`" in notice


def test_a_code_page_that_is_not_western_is_detected(table_of):
    names = ["Московская область", "Республика Татарстан", "Краснодарский край", "Свердловская область"]
    text = "name,waste\n" + "".join(f"{name},1\n" for name in names)
    assert list(table_of(text.encode("cp1251")).text("name")) == names


def test_a_given_encoding_is_used_without_a_notice(table_of, notices):
    assert table_of("name,waste\nŁódź,1\n".encode("cp1250"), encoding="cp1250").text("name")[0] == "Łódź"
    assert notices == []


def test_a_stray_byte_does_not_spoil_the_utf8_around_it(table_of, notices):
    table = table_of(PLACES.encode().replace("ü".encode(), b"\xfc"))
    assert list(table.text("name")) == ["Doña Ana", "Mayagüez"]
    assert "line 3" in notices[0]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (b"", {}, "empty"),
        (b" \n,,\n", {}, "empty"),
        (b"region,waste\n", {}, "no rows of data"),
        (b"%PDF-1.7\n", {}, "PDF"),
        (b"\n<!DOCTYPE html>\n<html>Not found</html>", {}, "web page"),
        (b'[{"region": 1}]', {}, "JSON"),
        (gzip.compress(b"a,b\n1,2\n", mtime=0), {}, "gzip"),
        (bytes(range(256)), {}, "not a text file"),
        (PLACES.encode("utf-16")[:-1], {}, "line 3 is not valid utf-16"),
        (PLACES.encode("cp1252"), {"encoding": "utf-8"}, "line 2 is not valid utf-8"),
        (b"a,b\n1,2\n", {"encoding": "klingon"}, "unknown encoding `klingon`"),
        (b"a,b\n1,2\n", {"decimal": "comma"}, "`decimal` must be"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_wrong_file_is_named_with_its_cause(table_of, content, options, cause):
    with pytest.raises(InputError, match=rf"waste\.csv: .*{cause}"):
        table_of(content, **options)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: there is no such file"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="folder"):
        read_text(tmp_path)


def test_size_limits(tmp_path, table_of, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 7)
    with pytest.raises(InputError, match="8 bytes are past the limit of 7"):
        table_of("a,b\n1,2\n")
    with pytest.raises(InputError, match="limit of 5"):
        read_text(tmp_path / "waste.csv", max_bytes=5)
