"""A 2020 workbook in the Census Bureau's layout: counties, Connecticut's planning regions, and the fields."""

import pandas as pd

# Made-up figures that add up to Connecticut's 3,605,944 people, 495,791 of them rural.
PLANNING_REGIONS = pd.DataFrame(
    {
        "STATE": "09",
        "COUNTY": [f"1{n}0" for n in range(1, 10)],
        "POP_COU": [400_000] * 8 + [405_944],
        "POP_RUR": [40_000] * 8 + [175_791],
    }
)


def write_workbook(census, path, *, county_sheet="2020_UA_COUNTY", regions=PLANNING_REGIONS):
    counties = pd.read_csv(census / "2020_UA_COUNTY.csv", dtype={"STATE": str, "COUNTY": str})
    fields = pd.DataFrame({"Field Name": list(regions), "Field Description": "Described here"})
    with pd.ExcelWriter(path) as workbook:
        counties[list(regions)].to_excel(workbook, sheet_name=county_sheet, index=False)
        regions.to_excel(workbook, sheet_name="CT_2022", index=False)
        fields.to_excel(workbook, sheet_name="FieldDescriptions", index=False)
    return path
