"""`help()` is enough: each public function documents its arguments and its result, and its example runs."""

import doctest
import inspect
import re

import pytest

import inventory

PUBLIC = {
    **{name: getattr(inventory, name) for name in ("open", "avoided", "derive", "factors")},
    **{f"lab.{name}": getattr(inventory.lab, name) for name in inventory.lab.__all__},
    **{
        f"{owner.__name__}.{name}": member
        for owner in (inventory.Project, inventory.Run)
        for name, member in inspect.getmembers(owner, inspect.isfunction)
        if not name.startswith("_")
    },
}


@pytest.mark.parametrize("name", PUBLIC)
def test_each_argument_and_the_result_are_documented(name):
    text, signature = inspect.getdoc(PUBLIC[name]), inspect.signature(PUBLIC[name])
    described = re.findall(r"\w+", " ".join(re.findall(r"(?m)^    ([\w, *]+):", text)))
    assert set(signature.parameters) - {"self", *described} == set()
    assert "Returns:" in text or signature.return_annotation is None or inspect.isclass(PUBLIC[name])
    assert ">>>" in text


def test_the_examples_run(project, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("survey.csv", "county,burn_fraction\nHall,30%\n")
    write("burns.csv", "burn,material,species,value,unit\n1,wood,CO2,1000,ppm\n1,wood,CO,44,ppm\n")
    run = project.run("demo-georgia")
    ban = run.with_measures([{"kind": "ban", "regions": ["Hall"]}])
    for name, function in PUBLIC.items():
        names = {"inventory": inventory, "lab": inventory.lab, "project": project, "run": run, "ban": ban}
        for example in doctest.DocTestParser().get_examples(function.__doc__):
            exec(compile(example.source, name, "exec"), names)
    assert (tmp_path / "georgia.png").exists()
