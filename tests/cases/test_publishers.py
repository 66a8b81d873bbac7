"""Tables in the layouts of real publishers. The figures, and the places outside the US, are made up."""

import io

import openpyxl
import pytest

from inventory.errors import InputError

PLACES = """\
region,name,parent,level
01,Norte,,state
02,Centro,,state
03,Sur,,state
01001,Alto,01,district
01002,Bajo,01,district
02001,Monte,02,district
03001,Bajo,03,district
"""
TWO = {"AA": 1000, "BB": 2000}
DISTRICTS = {"01001": 1000, "01002": 2000, "02001": 4000, "03001": 9000}
DELAWARE = {"10001": 1000, "10003": 3000, "10005": 2500}


def workbook(*rows):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


EUROSTAT = """\
DATAFLOW,LAST UPDATE,freq,wst_oper,unit,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG
ESTAT:X(1.0),01/02/24 23:00:00,A,GEN,KG_HAB,AA,2020,500,
ESTAT:X(1.0),01/02/24 23:00:00,A,GEN,THS_T,AA,2019,7,
ESTAT:X(1.0),01/02/24 23:00:00,A,GEN,THS_T,AA,2020,1,
ESTAT:X(1.0),01/02/24 23:00:00,A,GEN,THS_T,BB,2019,8,
ESTAT:X(1.0),01/02/24 23:00:00,A,GEN,THS_T,BB,2020,2,e
ESTAT:X(1.0),01/02/24 23:00:00,A,GEN,THS_T,EU27_2020,2020,3,s
"""


def test_eurostat_long(read_input):
    keys = 'column = "OBS_VALUE", unit = "t/year", outside = "ignore"'
    found, said = read_input(EUROSTAT, keys + ', where = { unit = "THS_T" }')
    assert found == TWO
    assert all(word in said for word in ("EU27_2020", "THS_T", "OBS_FLAG"))
    with pytest.raises(InputError, match=r"`KG_HAB` cannot be converted[\s\S]*differ in `unit`"):
        read_input(EUROSTAT, keys)


def test_eurostat_workbook(read_input):
    table = workbook(
        ["Data extracted on 01/02/2024 10:00:00 from [ESTAT]"],
        ["Dataset: ", "Municipal waste"],
        [],
        ["Time frequency", None, "Annual"],
        ["Unit of measure", None, "Thousand tonnes"],
        [],
        ["TIME", "2019", None, "2020", None],
        ["GEO (Labels)", None, None, None, None],
        ["European Union - 27 countries (from 2020)", 9, "s", 3, "s"],
        ["Northland", ":", None, 1, None],
        ["Southland", 5, None, 2, "e"],
        [],
        ["Special value"],
        [":", "not available"],
        ["Available flags:"],
        ["e", "estimated"],
    )
    keys = 'column = "2020", unit = "kt/year", outside = "ignore"'
    assert read_input(table, keys).found == {"AA": 1, "BB": 2}
    with pytest.raises(InputError, match="Thousand tonnes"):
        read_input(table, keys.replace("kt/", "t/"))


def test_eurostat_tab_separated(read_input):
    table = "freq,unit,geo\\TIME_PERIOD\t2019 \t2020 \nA,T,AA\t: \t1000 ep\nA,T,BB\t5 \t2000 \n"
    assert read_input(table, 'column = "2020", unit = "t/year"').found == TWO


def test_world_bank_databank(read_input):
    table = """\
Series Name,Series Code,Country Name,Country Code,2019 [YR2019],2020 [YR2020]
Rural population,SP.RUR.TOTL,Northland,AA,..,1000
Rural population,SP.RUR.TOTL,Southland,BB,5,2000
Urban population,SP.URB.TOTL,Northland,AA,..,7
Urban population,SP.URB.TOTL,Southland,BB,5,8
,,,,,
,,,,,
Data from database: World Development Indicators,,,,,
Last Updated: 01/01/2024,,,,,
"""
    keys = 'column = "2020", unit = "person"'
    assert read_input(table, keys + ', where = { "Series Code" = "SP.RUR.TOTL" }').found == TWO
    with pytest.raises(InputError, match=r'where = { "Series Name" = "Rural population" }'):
        read_input(table, keys)


@pytest.mark.parametrize(
    "table",
    [
        "REF_AREA,TIME_PERIOD,UNIT_MEASURE,UNIT_MULT,OBS_STATUS,VALUE\nAA,2020,T,3,A,1\nBB,2020,T,0,A,2000\n",
        "REF_DATE,GEO,UOM,SCALAR_FACTOR,VALUE\n2020,Northland,Tonnes,thousands,1\n2020,Southland,Tonnes,units,2000",
        "Area,Year,Unit,Value\nNorthland,2020,1000 t,1\nSouthland,2020,kg,2000000\n",
    ],
    ids=["oecd", "statistics-canada", "fao"],
)
def test_units_and_multipliers_in_columns(read_input, table):
    found, said = read_input(table, 'column = "value", unit = "t/year"')
    assert (found, "converted" in said) == (TWO, True)


def test_stats_sa_cross_table(read_input):
    table = """\
"Table 1"
"Geography by Refuse disposal"
"for Household weighted"

"Refuse disposal","Own refuse dump","Other","Total"
"Geography",
"01001: Alto",1000,1,1001
"01002: Bajo",2000,1,2001
"02001: Monte",4000,1,4001
"03001: Bajo",9000,1,9001
"Total",16000,4,16004

"Created on 1 January 2024"
"All cells in this table have been randomly rounded to base 3"
"""
    assert read_input(table, 'column = "Own refuse dump", unit = "household"', PLACES).found == DISTRICTS


INEGI = """\
ENTIDAD,NOM_ENT,MUN,NOM_MUN,LOC,NOM_LOC,POBTOT,POBFEM
00,Total nacional,000,Total nacional,0000,Total nacional,16000,9
01,Norte,000,Total de la entidad Norte,0000,Total de la Entidad,3000,8
01,Norte,001,Alto,0000,Total del Municipio,1000,7
01,Norte,001,Alto,0001,La Loma,*,*
01,Norte,002,Bajo,0000,Total del Municipio,2000,6
02,Centro,001,Monte,0000,Total del Municipio,4000,5
03,Sur,001,Bajo,0000,Total del Municipio,9000,4
"""


@pytest.mark.parametrize("regions", ["", ', region_column = ["ENTIDAD", "MUN"]'])
def test_inegi_localities(read_input, regions):
    keys = 'column = "POBTOT", unit = "person", where = { LOC = 0 }'
    assert read_input(INEGI, keys + regions, PLACES).found == DISTRICTS


def test_ibge_sidra(read_input):
    table = """\
"Tabela 1 - População residente"
"Variável - População residente (Pessoas)"
"Cód.";"Município";"Ano"
"Cód.";"Município";"2020"
"01001";"Alto (Norte)";"1000"
"01002";"Bajo (Norte)";"2000"
"02001";"Monte (Centro)";"4000"
"03001";"Bajo (Sur)";"9000"
"Fonte: cifras inventadas"

"Notas"
"1 - Os dados são inventados."

"Legenda"
"Símbolo";"Significado"
"-";"Zero absoluto."
"X";"Valor inibido."
"""
    for regions in ("", ', region_column = "Município"'):
        assert read_input(table, 'column = "2020", unit = "person"' + regions, PLACES).found == DISTRICTS


def test_indias_primary_census_abstract(read_input):
    rows = [
        f"{state},{district},{level},{name},{part},{people if part == 'Rural' else people + 5},7"
        for state, district, level, name, people in [
            (1, 0, "STATE", "NORTE", 3000),
            (1, 1, "DISTRICT", "Alto", 1000),
            (1, 2, "DISTRICT", "Bajo", 2000),
            (2, 1, "DISTRICT", "Monte", 4000),
            (3, 1, "DISTRICT", "Bajo", 9000),
        ]
        for part in ("Total", "Rural")
    ]
    table = "\n".join(["State,District,Level,Name,TRU,TOT_P,ST", *rows])
    keys = 'column = "TOT_P", unit = "person"'
    assert read_input(table, keys + ', where = { TRU = "Rural" }', PLACES).found == DISTRICTS
    with pytest.raises(InputError, match=r'where = { TRU = "Total" }'):
        read_input(table, keys, PLACES)


def test_a_header_of_three_rows_and_a_row_of_column_numbers(read_input):
    table = workbook(
        ["A-1 Number of households and population"],
        ["State", "District", "Population", None, None, None],
        [None, None, "Rural", None, "Urban", None],
        [None, None, "Persons", "Males", "Persons", "Males"],
        [1, 2, 3, 4, 5, 6],
        ["Norte", "Alto", 1000, 1, 1, 1],
        ["Norte", "Bajo", 2000, 1, 1, 1],
        ["Centro", "Monte", 4000, 1, 1, 1],
        ["Sur", "Bajo", 9000, 1, 1, 1],
    )
    assert (
        read_input(table, 'column = "Population Rural Persons", unit = "person"', PLACES).found == DISTRICTS
    )
    with pytest.raises(InputError, match="could be `Population Rural Persons` or `Population Urban Persons`"):
        read_input(table, 'column = "Persons", unit = "person"', PLACES)


@pytest.mark.parametrize("corner", [("Area", None), (None, "region")])
def test_a_scale_in_a_merged_heading(read_input, corner):
    table = workbook(
        [corner[0], "Population (thousands)"], [corner[1], 2019, 2020], ["AA", 5, 1], ["BB", 5, 2]
    )
    assert read_input(table, 'column = "2020", unit = "1000 person"').found == {"AA": 1, "BB": 2}
    with pytest.raises(InputError, match="thousands"):
        read_input(table, 'column = "2020", unit = "person"')


def test_usda_quick_stats(read_input):
    table = """\
"Program","Year","Geo Level","State","State ANSI","County","County ANSI","Data Item","Value","CV (%)"
"CENSUS","2020","COUNTY","DELAWARE","10","KENT","001","FARMS","1,000","(L)"
"CENSUS","2020","COUNTY","DELAWARE","10","NEW CASTLE","003","FARMS"," (D)","(D)"
"CENSUS","2020","COUNTY","DELAWARE","10","SUSSEX","005","FARMS","2,500","4.1"
"""
    keys = 'column = "Value", unit = "household"'
    found, said = read_input(table, keys + ', missing = "skip"', "Delaware")
    assert (found, "(D)" in said) == ({"10001": 1000, "10005": 2500}, True)
    with pytest.raises(InputError, match="blank for New Castle"):
        read_input(table, keys, "Delaware")


def test_bea_regional_accounts(read_input):
    table = """\
GeoFIPS,GeoName,Region,LineCode,Description,Unit,2020
 "00000","United States", ,1,"Personal income","Thousands of dollars",90
 "00000","United States", ,2,"Population","Number of persons",90000
 "10000","Delaware",2,2,"Population","Number of persons",6500
 "10001","Kent, DE",2,1,"Personal income","Thousands of dollars",5
 "10001","Kent, DE",2,2,"Population","Number of persons",1000
 "10003","New Castle, DE",2,2,"Population","Number of persons",3000
 "10005","Sussex, DE*",2,2,"Population","Number of persons",2500
"Note: See the included footnote file."
"""
    keys = 'column = "2020", unit = "person", where = { LineCode = 2 }'
    assert read_input(table, keys, "Delaware") == (DELAWARE, "")


@pytest.mark.parametrize("column", ["P1_001N", "!!Total:"])
def test_data_census_gov_by_either_name(read_input, column):
    table = """\
"GEO_ID","NAME","P1_001N",
"Geography","Geographic Area Name"," !!Total:",
"0100000US","United States","90000",
"0400000US10","Delaware","6500",
"0500000US10001","Kent County, Delaware","1000",
"0500000US10003","New Castle County, Delaware","3000",
"0500000US10005","Sussex County, Delaware","2500",
"""
    assert read_input(table, f'column = "{column}", unit = "person"', "Delaware") == (DELAWARE, "")


def test_humanitarian_tags(read_input):
    table = (
        "ADM1_EN,ADM1_PCODE,T_TL\n#adm1+name,#adm1+code,#population\nNorthland,AA,1000\nSouthland,BB,2000\n"
    )
    assert read_input(table, 'column = "T_TL", unit = "person"') == (TWO, "")


def test_years_in_another_language(read_input):
    table = "Gemeinde;Jahr;Einwohner\nAA;2019;5\nAA;2020;1000\nBB;2019;6\nBB;2020;2000\n"
    assert read_input(table, 'column = "Einwohner", unit = "person"') == (TWO, "")
    assert read_input(table, 'column = "Einwohner", unit = "person", year = 2019').found == {"AA": 5, "BB": 6}


@pytest.mark.parametrize(
    "table",
    [
        "Canadian\nLogan\n",
        "40017\n40083\n",
        "Burn bans in effect on July 1\nIssued by the county commissioners\n\nCANADIAN\nLOGAN\n",
        "Canadian County, Oklahoma\nLogan County, Oklahoma\n",
        "OBJECTID,COUNTY_NAM,Shape_Area\n1,CANADIAN,0.5\n2,LOGAN,0.25\n",
        "id,Jurisdiction\n1,Canadian Co.\n2,Logan Co.\n",
        "State,Jurisdiction\nOklahoma,Canadian\nOklahoma,Logan\n",
        "Canadian, Logan\n",
        "Oklahoma,Canadian\nOklahoma,Logan\n",
        "Counties\n017 - Canadian\n083 - Logan\n",
    ],
)
@pytest.mark.parametrize("place", ["Oklahoma", ""])
def test_burn_ban_lists(read_bans, table, place):
    assert read_bans(table, place).found == {"40017", "40083"}


def test_a_parish_beside_its_state(read_bans):
    assert read_bans("State,Parish\nLouisiana,Washington\n", "").found == {"22117"}
