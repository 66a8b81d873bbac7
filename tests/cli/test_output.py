import subprocess
import sys

import pytest

from inventory.cli.output import quoted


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
