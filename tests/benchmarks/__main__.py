"""Runs the benchmarks: `python -m tests.benchmarks [NAME ...]`. It exits with 1 if a target is missed."""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.benchmarks import engine, explorer, follow_up, gridding, logs, weighted_grid, world

BENCHMARKS = {
    benchmark.__name__: benchmark
    for benchmark in (
        engine.national,
        engine.areas,
        engine.large,
        engine.scaling,
        engine.uncertainty,
        engine.scenarios,
        engine.query,
        world.world,
        engine.startup,
        follow_up.view,
        follow_up.workbook,
        follow_up.pictures,
        follow_up.bans,
        follow_up.target,
        follow_up.steps,
        follow_up.streaming,
        logs.log,
        explorer.explorer,
        gridding.gridding,
        weighted_grid.weighted_grid,
    )
}


def main(names):
    if not set(names) <= BENCHMARKS.keys():
        sys.exit(f"Choose from {', '.join(BENCHMARKS)}.")
    if "INVENTORY_DATA_DIR" not in os.environ:
        sys.exit("Set INVENTORY_DATA_DIR to a folder that holds the Census table PctUrbanRural_County.txt.")
    os.environ["INVENTORY_DATA_DIR"] = str(Path(os.environ["INVENTORY_DATA_DIR"]).resolve())
    os.environ["PYTHONPATH"] = str(engine.DATA.parent)  # time this checkout, not an installed copy
    met = []
    for name in names or BENCHMARKS:
        print(f"{name}: {BENCHMARKS[name].__doc__}", flush=True)
        with TemporaryDirectory() as folder:
            met.append(BENCHMARKS[name](Path(folder)))
    return 0 if all(met) else 1


sys.exit(main(sys.argv[1:]))
