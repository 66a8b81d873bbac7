import socket
import sys
import traceback
from contextlib import closing

import pytest

from inventory.errors import InputError
from inventory.store import Store
from inventory.store.location import locate


def refusal(attempt, target):
    """All that a traceback would show of the error."""
    with pytest.raises(InputError) as caught:
        attempt(target)
    return "".join(traceback.format_exception(caught.value, limit=0))


@pytest.mark.parametrize("scheme", ["postgresql", "postgres", "postgresql+psycopg2"])
@pytest.mark.parametrize(
    "address", ["ana:sesame@127.0.0.1:6543/air", "ana@127.0.0.1:6543/air?password=sesame"]
)
def test_an_address_uses_psycopg_and_is_shown_without_its_password(scheme, address):
    location = locate(f"{scheme}://{address}")
    assert location.url.drivername == "postgresql+psycopg"
    assert location.shown == "postgresql://ana@127.0.0.1:6543/air"
    assert location.hide_secrets('bad "sesame"') == 'bad "***"'
    assert "sesame" not in repr(location)


@pytest.mark.parametrize(
    "address",
    [
        "postgresql://ana:open@sesame@127.0.0.1/air",
        "postgresql://ana@127.0.0.1:6543/air?password=open@sesame",
        "postgresql://ana:sesame/air",
        "postgresql://ana:sesame@127.0.0.1:port/air",
        "postgresql:/ana:sesame@127.0.0.1/air",
        "postgresql//ana:sesame@127.0.0.1/air",
        "ana:sesame@127.0.0.1/air",
        "mysql://ana:sesame@127.0.0.1/air",
        "jdbc:postgresql://127.0.0.1/air?password=sesame",
        "host=127.0.0.1 password=sesame",
    ],
)
def test_a_mistyped_address_is_refused_without_being_repeated(address):
    assert "sesame" not in refusal(locate, address)


def test_a_wrong_password_or_database_is_explained(cluster):
    password = locate(cluster).url.password
    shown = refusal(Store, cluster.replace(password, "sesame") + "/postgres")
    assert "password authentication failed" in shown
    assert "sesame" not in shown
    shown = refusal(Store, f"{cluster}/absent")
    assert '"absent" does not exist' in shown
    assert password not in shown


def test_a_server_that_is_down_is_explained():
    pytest.importorskip("psycopg", reason="needs the extra `postgres`")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{deaf.getsockname()[1]}/air"
        shown = refusal(Store, f"postgresql://ana:sesame@{address}")
    assert f"database postgresql://ana@{address}: connection" in shown
    assert "sesame" not in shown


def test_the_missing_extra_is_named(cluster, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    assert "open-burning-inventory[postgres]" in refusal(Store, f"{cluster}/postgres")


@pytest.mark.parametrize("prefix", ["", "sqlite:///"])
def test_a_file_may_have_any_name(tmp_path, prefix):
    path = tmp_path / "año 100% #1 @home?.db"
    with closing(Store(f"{prefix}{path}")) as store:
        assert store.location == str(path)
    assert list(tmp_path.iterdir()) == [path]


def test_a_place_that_cannot_hold_a_database_is_explained(tmp_path):
    assert "is a folder" in refusal(Store, tmp_path)
    assert "there is no folder" in refusal(Store, tmp_path / "absent" / "project.db")
    assert "is blank" in refusal(Store, "")
    assert "too long" in refusal(Store, tmp_path / ("n" * 300))
