import io
import json
import subprocess
import sys

import pytest

from inventory.cli import main
from inventory.cli.output import quoted
from tests.small_runs import small_run


@pytest.mark.parametrize("flags", [[], ["-u"]], ids=["buffered", "unbuffered"])
def test_output_that_is_cut_short_is_an_error(flags, project, tmp_path):
    resource = pytest.importorskip("resource")
    project.run("demo-georgia")
    command = [
        sys.executable,
        "-B",
        *flags,
        "-m",
        "inventory",
        "--db",
        tmp_path / "inventory.db",
        "show",
        "demo-georgia",
    ]
    with (tmp_path / "out.csv").open("w") as out:
        done = subprocess.run(
            [*command, "--by", "county", "--format", "csv"],
            stdout=out,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000)),
        )
    assert done.returncode == 2
    assert done.stderr.startswith("error: the output is incomplete")
    assert "Traceback" not in done.stderr


def test_suggested_commands_are_quoted_for_the_users_shell(monkeypatch):
    assert quoted("my run") == "'my run'"
    monkeypatch.setattr(sys, "platform", "win32")
    assert [quoted(word) for word in ("my run", r"C:\Users\José\a.db")] == ['"my run"', r"C:\Users\José\a.db"]


class AsciiTerminal(io.TextIOWrapper):
    def isatty(self):
        return True


@pytest.mark.parametrize("output_format", ["table", "csv", "json"])
def test_a_terminal_that_lacks_a_letter_gets_an_escape(project, tmp_path, monkeypatch, output_format):
    small_run(project, names=["Türkiye", "Chad"])
    monkeypatch.setattr(sys, "stdout", terminal := AsciiTerminal(io.BytesIO(), encoding="ascii"))
    database = str(tmp_path / "inventory.db")
    assert main(["--db", database, "show", "small", "--by", "region", "--format", output_format]) == 0
    printed = terminal.buffer.getvalue().decode()
    if output_format == "json":
        assert json.loads(printed)[0]["region_name"] == "Türkiye"
    else:
        assert r"T\xfcrkiye" in printed
