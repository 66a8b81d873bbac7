"""What users do after a run, timed beside the code of the first release."""

import io
import subprocess
import sys
import tarfile

import inventory
from tests.benchmarks.engine import DATA
from tests.benchmarks.timing import INVENTORY, side_by_side, timed, verdicts

RELEASE = "496010d88676929725aa5981fd76f0250ddf4547"
READ_VIEW = """
import hashlib, sqlite3

rows = sqlite3.connect("benchmark.db").execute("SELECT * FROM emissions").fetchall()
if CHECK:
    text = repr(sorted((*row[:6], f"{row[6]:.9g}", *row[7:]) for row in rows))
    open("rows.txt", "w").write(f"{len(rows)} {hashlib.sha256(text.encode()).hexdigest()}")
"""


def both_versions(folder):
    """For each version, the words that start a command in a folder of its own, with a national run stored."""
    archive = subprocess.check_output(
        ["git", "archive", RELEASE, "inventory", "data", "migrations"], cwd=DATA.parent
    )
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / "code", filter="data")
    prefixes = {}
    for name, code in (("now", DATA.parent), ("release", folder / "code")):
        (folder / name).mkdir()
        prefixes[name] = ["env", "-C", folder / name, f"PYTHONPATH={code}"]
        timed([*prefixes[name], *INVENTORY, "run", "us-nei-2017"], folder)
    return prefixes


def faster(prefixes, folder, name, command, target, repeats=3):
    commands = {f"{name}, {version}": [*prefix, *command] for version, prefix in prefixes.items()}
    now, release = side_by_side(commands, folder, repeats)
    speedup = release.seconds / now.seconds
    return verdicts({f"{name}: {speedup:.2f} times as fast; the target is {target}": speedup >= target})


def view(folder):
    """Every row of the SQL view `emissions`"""
    prefixes = both_versions(folder)
    for prefix in prefixes.values():
        timed([*prefix, sys.executable, "-c", f"CHECK = True\n{READ_VIEW}"], folder)
    same = verdicts(
        {"the same rows": len({(folder / name / "rows.txt").read_text() for name in prefixes}) == 1}
    )
    return faster(prefixes, folder, "view", [sys.executable, "-c", f"CHECK = False\n{READ_VIEW}"], 5) and same


def workbook(folder):
    """The national workbook"""
    return faster(
        both_versions(folder), folder, "workbook", [*INVENTORY, "export", "us-nei-2017", "x.xlsx"], 2
    )


def pictures(folder):
    """The national map and report"""
    prefixes = both_versions(folder)
    commands = {"map": ["x.png", "--pollutant", "PM25-PRI"], "report": ["x.html"]}
    met = [
        faster(prefixes, folder, name, [*INVENTORY, name, "us-nei-2017", *rest], 1.5)
        for name, rest in commands.items()
    ]
    return all(met)


def linear(folder, commands):
    small, large = side_by_side(commands, folder, 3)
    growth = large.seconds / small.seconds
    return verdicts(
        {f"ten times the size takes {growth:.1f} times as long; the target is at most 10": growth <= 10}
    )


def bans(folder):
    """National uncertainty with a different ban in each of 300 and 3,000 counties"""
    timed([*INVENTORY, "run", "us-nei-2017"], folder)
    timed([*INVENTORY, "export", "us-nei-2017", "all.csv", "--pollutant", "CO"], folder)
    codes = [line.partition(",")[0] for line in (folder / "all.csv").read_text().splitlines()[1:]]
    for count in (300, 3000):
        rows = "".join(f"{code},{0.5 + at / 10_000}\n" for at, code in enumerate(codes[:count]))
        (folder / f"bans-{count}.csv").write_text(f"region,compliance\n{rows}")
        (folder / f"bans-{count}.toml").write_text(
            f'extends = "us-nei-2017"\nmeasures = [{{ kind = "ban", from = "bans-{count}.csv" }}]'
        )
        timed([*INVENTORY, "run", f"bans-{count}.toml"], folder)
    return linear(folder, {f"{n:,} bans": [*INVENTORY, "uncertainty", f"bans-{n}"] for n in (300, 3000)})


def target(folder):
    """target with a fixed collection in each of 3,000 counties, alone and beside a national one"""
    timed([*INVENTORY, "run", "us-nei-2017"], folder)
    with inventory.open(folder / "benchmark.db") as project:
        burned = project.get("us-nei-2017").burned("region", unit="t").nlargest(3000, "burned")
    # Every seventh county collects more than a ban would leave.
    rows = "".join(
        f"{code},{tonnes * (0.1 if at % 7 else 0.5)}\n"
        for at, (code, tonnes) in enumerate(zip(burned["region"], burned["burned"], strict=True))
    )
    (folder / "trucks.csv").write_text(f"region,mass (t)\n{rows}")
    recipes = {
        "counties": 'extends = "us-nei-2017"\nmeasures = [{ kind = "collection", from = "trucks.csv" }]',
        "both": 'extends = "counties.toml"\nmeasures = [{ kind = "collection", mass = "100000 t" }]',
    }
    for name, text in recipes.items():
        (folder / f"{name}.toml").write_text(text)
        timed([*INVENTORY, "run", f"{name}.toml"], folder)
    commands = {
        name: [*INVENTORY, "target", name, "--pollutant", "PM2.5", "--cut", "70%"] for name in recipes
    }
    return verdicts({"under 5 s": all(each.seconds < 5 for each in side_by_side(commands, folder, 3))})


def steps(folder):
    """A national run with 100 and 1,000 chained formula steps"""
    for count in (100, 1000):
        chain = "".join(f'step{at + 1} = {{ formula = "step{at} * 1.0001" }}\n' for at in range(count))
        (folder / f"steps-{count}.toml").write_text(
            f'extends = "us-nei-2017"\nsources.household.burned = "step{count}"\n'
            f'[inputs]\nstep0 = {{ formula = "burners * waste_per_person" }}\n{chain}'
        )
    return linear(folder, {f"{n:,} steps": [*INVENTORY, "run", f"steps-{n}.toml"] for n in (100, 1000)})


def streaming(folder):
    """show --by county,source,month --format csv with 30 sources: 59 million rows"""
    sources = "".join(
        f'[sources.extra{at}]\nburned = "burners * waste_per_person * {at + 2}"\n'
        'composition = "us-msw-2015"\nfactors = "nei-2017-household"\n'
        for at in range(29)
    )
    (folder / "many.toml").write_text(f'extends = "us-nei-2017"\n{sources}')
    timed([*INVENTORY, "run", "many.toml"], folder)
    command = [*INVENTORY, "show", "many", "--by", "county,source,month", "--format", "csv"]
    (ours,) = side_by_side({"inventory": command}, folder, 1, warm_up=False)
    return verdicts({"under 600 MB": ours.megabytes < 600})
