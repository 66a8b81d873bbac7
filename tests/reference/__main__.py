"""Compares the product with the reference calculator: `python -m tests.reference COUNT [FIRST_SEED]`.

It exits with 1 if they differ, and keeps the files of each recipe on which they do.
"""

import logging
import shutil
import sys
from collections import Counter
from pathlib import Path
from tempfile import mkdtemp

import inventory
from tests.reference.comparison import compare_seed


def main(count: int = 2000, first: int = 0) -> int:
    logging.getLogger("inventory").setLevel(logging.ERROR)
    folder, outcomes, faults = Path(mkdtemp(prefix="reference-")), Counter(), 0
    with inventory.open(folder / "inventory.db") as project:
        for seed in range(first, first + count):
            outcome, fault = compare_seed(project, seed, folder / str(seed))
            outcomes[outcome] += 1
            if fault:
                faults += 1
                print(fault, flush=True)
            else:
                shutil.rmtree(folder / str(seed))
    for outcome, times in outcomes.most_common():
        print(f"{times:6} {outcome}")
    print(f"The two agree on {count - faults} of {count} recipes.")
    if not faults:
        shutil.rmtree(folder)
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
