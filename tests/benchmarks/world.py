"""The benchmark of the IPCC method on every country."""

from tests.benchmarks.engine import GIGABYTE
from tests.benchmarks.timing import INVENTORY, side_by_side, verdicts


def world(folder):
    """run ipcc-2006 for the world, then 10,000 draws by country"""
    commands = {
        "run": [*INVENTORY, "run", "ipcc-2006"],
        "uncertainty": [*INVENTORY, "uncertainty", "ipcc-2006", "--by", "country", "--draws", "10000"],
    }
    run, draws = side_by_side(commands, folder, 5)
    return verdicts(
        {
            "the run: under 3 s": run.seconds < 3,
            "the draws: under 5 s": draws.seconds < 5,
            "the draws: under 1 GB": draws.megabytes < GIGABYTE,
        }
    )
