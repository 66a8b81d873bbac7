"""The baseline: what an analyst would write in place of this product.

python plain_pandas.py census|synthetic TABLE NAMES FACTORS OUT
"""

import sys

import pandas as pd

kind, table, names, factors, out = sys.argv[1:]
if kind == "census":
    census = pd.read_csv(table, encoding="latin-1", dtype={"STATE": str, "COUNTY": str})
    codes = (census["STATE"] + census["COUNTY"]).replace(
        {"46113": "46102", "02270": "02158", "51515": "51019"}
    )
    people = census["POP_RURAL"].groupby(codes.rename("region")).sum().reset_index(name="rural_population")
else:
    people = pd.read_csv(table, dtype={"region": str})
names = pd.read_csv(names, dtype=str, usecols=["region", "name"]).rename(columns={"name": "region_name"})
people = people.merge(names, on="region")
people["burned"] = people["rural_population"] * 0.24 * 222.96 * 0.60 / 318.86

factors = pd.read_csv(factors, dtype={"pollutant": str})
factors["per_ton"] = (
    factors["value"] / 2000 * factors["basis"].map({"total": 1, "combustible": 188.22 / 222.96})
)
rows = people[["region", "region_name", "burned"]].merge(factors[["pollutant", "per_ton"]], how="cross")
rows = rows.assign(scc="2610030000", year=2017, emissions=rows["burned"] * rows["per_ton"], unit="short_ton")
rows[["region", "region_name", "scc", "pollutant", "year", "emissions", "unit"]].to_csv(out, index=False)
