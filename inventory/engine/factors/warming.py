"""CO2-equivalent, on the IPCC's 100-year global warming potentials."""

from inventory.errors import InputError, listing, unknown
from inventory.model.runs import Calculation
from inventory.notices import notify

CO2E = "CO2e"
REPORTS = ("AR5", "AR6")


def warming_potentials(calculation: Calculation, report: str) -> dict[str, float]:
    """The weight of each of the run's greenhouse gases."""
    import globalwarmingpotentials

    report = str(report)
    if report.upper() not in REPORTS:
        raise InputError(unknown("IPCC report", report, REPORTS))
    published = {"CO2": 1.0, **globalwarmingpotentials.data[f"{report.upper()}GWP100"]}
    potentials = {
        code: float(published[gas])
        for code in calculation.pollutant_codes
        if (gas := calculation.pollutants[code].formula or code) in published
    }
    if not potentials:
        raise InputError("this run has no factor for a greenhouse gas, so it has no CO2e")
    gases = listing(
        f"{calculation.catalogue.label(code)} × {weight:g}" for code, weight in potentials.items()
    )
    biogenic = " Its CO2 includes biogenic carbon." if "CO2" in potentials else " It has no CO2."
    notify(f"CO2e ({report.upper()}, 100 years) covers only {gases}.{biogenic}")
    for source in calculation.sources:
        if lacking := [
            calculation.catalogue.label(code) for code in potentials if code not in source.pollutants
        ]:
            notify(f"The CO2e of source `{source.name}` lacks {listing(lacking)}.")
    return potentials
