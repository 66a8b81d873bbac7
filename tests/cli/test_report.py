import pytest

from tests.small_runs import small_run


def test_report_writes_the_comparison_and_shows_both_runs_notices(cli, tmp_path):
    cli("run", "za-zamdela")
    cli("run", "za-zamdela-wci")
    options = ("--against", "za-zamdela", "--pollutant", "CO", "--unit", "kg", "--region", "Zamdela")
    outcome = cli("report", "za-zamdela-wci", "wci.html", *options)
    assert (outcome.code, outcome.out) == (0, "")
    assert "the year are nominal" in outcome.err
    assert "The landfill and the 5 L of diesel for each tonne are nominal" in outcome.err
    # Wang et al. 2023, Table 2: 31.6 g/kg, on 1,000 t.
    assert "carbon monoxide fall by 31,600 kg" in (tmp_path / "wci.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["kept.pdf"], "must end in .html"),
        (["absent/kept.html"], "does not exist"),
        (["kept.html", "--against", "nothing"], "nothing"),
        (["kept.html", "--region", "Atlantis"], "Atlantis"),
        (["kept.html", "--pollutant", "soot-x"], "soot-x"),
        (["kept.html", "--unit", "km"], "km"),
    ],
)
def test_bad_input_names_its_cause_and_keeps_the_old_file(cli, write, arguments, cause):
    kept = write("kept.html", "the old report")
    cli("run", "za-zamdela")
    outcome = cli("report", "za-zamdela", *arguments)
    assert outcome.code == 2
    assert cause in outcome.err
    assert kept.read_text() == "the old report"


def test_source_narrows_the_report(cli, tmp_path, project):
    small_run(project, sources={"house": {}, "yard": {"burned": "people * rate / 2"}})
    assert cli("report", "small", "yard.html", "--source", "yard").code == 0
    assert "come to 15.0 short tons" in (tmp_path / "yard.html").read_text("utf-8")  # 1,000 tons at 30 lb/ton
