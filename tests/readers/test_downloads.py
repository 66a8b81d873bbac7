import socket
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from inventory import limits
from inventory.errors import InputError
from inventory.readers import downloads
from inventory.readers.downloads import read_publishers_file
from inventory.readers.us.census import read_published
from tests.readers.us.census_workbook import write_workbook

WHOLE = b"town,people\nAshby,120\nBrook,80\nend\n"


def read_towns(path):
    if path.read_bytes() != WHOLE:
        raise InputError(f"{path}: towns are missing")
    return path.name


def reply(body, status=200, length=None):
    def send(handler):
        handler.send_response(status)
        if length is not False:
            handler.send_header("Content-Length", str(length or len(body)))
        handler.end_headers()
        handler.wfile.write(body)

    return send


def stall(handler):
    handler.server.finished.wait(30)


class Publisher(BaseHTTPRequestHandler):
    """Gives the server's replies in turn, and repeats the last."""

    def do_GET(self):
        self.server.asked.append(self.path)
        self.server.replies[min(len(self.server.asked), len(self.server.replies)) - 1](self)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as server:
        server.asked, server.replies, server.finished = [], [reply(WHOLE)], threading.Event()
        base = f"http://127.0.0.1:{server.server_port}"
        server.url, server.cache, server.data = (
            f"{base}/files/Towns.txt",
            tmp_path / "cache",
            tmp_path / "data",
        )
        server.data.mkdir()
        monkeypatch.delenv("INVENTORY_OFFLINE")
        monkeypatch.setenv("INVENTORY_CENSUS_URL", base)
        monkeypatch.setenv("INVENTORY_CACHE_DIR", str(server.cache))
        monkeypatch.setenv("INVENTORY_DATA_DIR", str(server.data))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(downloads, "SECONDS_BEFORE_ATTEMPTS", (0, 0, 0))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.finished.set()
        server.shutdown()


def cached(server):
    return {path.name: path.read_bytes() for path in server.cache.iterdir()}


def test_a_file_is_downloaded_once(server):
    assert [read_publishers_file(server.url, read_towns) for _ in range(2)] == ["Towns.txt"] * 2
    assert server.asked == ["/files/Towns.txt"]
    assert cached(server) == {"Towns.txt": WHOLE}


@pytest.mark.parametrize("name", ["Towns.txt", "Towns.csv", "TOWNS.XLSX"])
def test_the_data_folder_comes_before_the_cache_and_the_network(server, name):
    server.cache.mkdir()
    (server.cache / "Towns.txt").write_bytes(b"not looked at")
    (server.data / name).write_bytes(WHOLE)
    assert read_publishers_file(server.url, read_towns) == name
    assert server.asked == []


def test_a_wrong_file_in_the_data_folder_is_not_passed_over(server):
    (server.data / "Towns.csv").write_bytes(b"town,people\n")
    with pytest.raises(InputError, match=r"towns are missing\nReplace or remove .*Towns\.csv"):
        read_publishers_file(server.url, read_towns)
    assert server.asked == []


def test_offline_gives_the_address_and_the_folder(server, monkeypatch):
    monkeypatch.setenv("INVENTORY_OFFLINE", "1")
    with pytest.raises(InputError, match="INVENTORY_OFFLINE") as caught:
        read_publishers_file(server.url, read_towns)
    assert f"Download {server.url} and put it in {server.data}" in str(caught.value)
    assert server.asked == []


@pytest.mark.parametrize(
    ("bad", "cause", "attempts"),
    [
        (reply(WHOLE[:20], length=len(WHOLE)), "cut off", 3),
        (reply(WHOLE[:20], length=False), "incomplete file: Towns.txt: towns are missing", 3),
        (reply(b"<html>Down for maintenance</html>"), "wrong or incomplete", 3),
        (reply(b"", 503), "503", 3),
        (reply(b"", 404), "404", 1),
    ],
)
def test_a_bad_download_never_enters_the_cache(server, bad, cause, attempts):
    server.replies = [bad]
    with pytest.raises(InputError, match=cause) as caught:
        read_publishers_file(server.url, read_towns)
    assert server.url in str(caught.value)
    assert len(server.asked) == attempts
    assert cached(server) == {}


def test_passing_failures_are_retried(server):
    server.replies = [reply(b"", 429), reply(WHOLE[:5], length=len(WHOLE)), reply(WHOLE)]
    read_publishers_file(server.url, read_towns)
    assert cached(server) == {"Towns.txt": WHOLE}


def test_a_silent_server_is_given_up_on(server, monkeypatch):
    monkeypatch.setattr(downloads, "TIMEOUT_SECONDS", 0.05)
    server.replies = [stall]
    with pytest.raises(InputError, match="after 3 attempts, the server did not answer"):
        read_publishers_file(server.url, read_towns)


def test_a_server_that_is_down_is_reported(server):
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="could not be reached"):
            read_publishers_file(f"http://127.0.0.1:{not_listening.getsockname()[1]}/Towns.txt", read_towns)


def test_an_oversized_download_is_stopped(server, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10)
    with pytest.raises(InputError, match="more than 10 bytes"):
        read_publishers_file(server.url, read_towns)
    assert cached(server) == {}


def test_a_damaged_cache_is_replaced(server):
    server.cache.mkdir()
    (server.cache / "Towns.txt").write_bytes(WHOLE[:9])
    read_publishers_file(server.url, read_towns)
    assert cached(server) == {"Towns.txt": WHOLE}


def test_a_cache_that_cannot_be_written_is_reported(server):
    server.cache.write_text("a file in the folder's place")
    with pytest.raises(InputError, match=r"cannot write to the cache.*INVENTORY_CACHE_DIR"):
        read_publishers_file(server.url, read_towns)


def test_two_processes_download_the_census_at_once(server, shared):
    original = (shared / "data/census/PctUrbanRural_County.txt").read_bytes()
    both_asked = threading.Barrier(2)

    def when_both_have_asked(handler):
        both_asked.wait(120)
        reply(original)(handler)

    server.replies = [when_both_have_asked]
    script = "from inventory.readers.us.census import *; print(len(read_published('us-census-2010', 2017)))"
    processes = [subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) for _ in range(2)]
    assert [process.communicate()[0].strip() for process in processes] == [b"3221", b"3221"]
    assert server.asked == ["/geo/docs/reference/ua/PctUrbanRural_County.txt"] * 2
    assert cached(server) == {"PctUrbanRural_County.txt": original}


def test_a_census_that_ends_early_is_not_cached(server, shared):
    lines = (shared / "data/census/PctUrbanRural_County.txt").read_bytes().splitlines(keepends=True)
    server.replies = [reply(b"".join(lines[:-1]))]
    with pytest.raises(InputError, match=r"lacks 1 of its 3,221 counties: 72153 \(Yauco Municipio\)"):
        read_published("us-census-2010", 2017)
    assert cached(server) == {}


def test_the_annual_estimate_runs_on_the_census_bureaus_own_files(server, shared, cli, tmp_path):
    census = shared / "data/census"
    workbook = write_workbook(census, tmp_path / "2020_UA_COUNTY.xlsx")

    def by_name(handler):
        name = handler.path.rpartition("/")[2]
        reply((workbook if name == workbook.name else census / name).read_bytes())(handler)

    server.replies = [by_name]
    assert cli("run", "us-annual", "--year", "2010-2025").code == 0
    assert sorted(server.asked) == [
        "/geo/docs/reference/ua/2020_UA_COUNTY.xlsx",
        "/geo/docs/reference/ua/PctUrbanRural_County.txt",
        "/programs-surveys/popest/datasets/2010-2020/counties/totals/co-est2020-alldata.csv",
        "/programs-surveys/popest/datasets/2020-2024/counties/totals/co-est2024-alldata.csv",
        "/programs-surveys/popest/datasets/2020-2025/counties/totals/co-est2025-alldata.csv",
    ]
    assert len(cli("list", "--format", "csv").rows) == 16
    (autauga,) = cli(
        "show", "us-annual-2025", "--region", "01001", "--pollutant", "PM25-PRI", "--format", "csv"
    ).rows
    # 61,920 people × 23,920 ÷ 58,805 rural × 24% × 0.35417 ton × 34.8 lb/ton
    assert float(autauga["emissions"]) == pytest.approx(37.25, abs=0.005)


@pytest.mark.parametrize("location", ["http://[::1/Towns.txt", "http://127.0.0.1:port/", "/\xff\xfe"])
def test_a_malformed_redirect_is_reported(server, location):
    def redirect(handler):
        handler.send_response(302)
        handler.send_header("Location", location)
        handler.end_headers()

    server.replies = [redirect]
    with pytest.raises(InputError, match=r"redirected to, is malformed.*\nDownload http"):
        read_publishers_file(server.url, read_towns)
    assert cached(server) == {}


def test_a_missing_file_of_certificates_is_not_blamed_on_the_cache(server, monkeypatch, tmp_path):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "gone.pem"))
    with pytest.raises(InputError, match=r"gone\.pem; correct or unset REQUESTS_CA_BUNDLE"):
        read_publishers_file(server.url.replace("http:", "https:"), read_towns)
