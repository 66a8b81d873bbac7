import pytest

from inventory.errors import InputError
from inventory.model.grids import Coordinates, Grid, Projection
from inventory.readers.gis.griddesc import find_grid

PLAIN = """' '
'LAM'
 2 33.000 45.000 -97.000 -97.000 40.000
'LATLON'
 1 0 0 0 0 0
' '
'12US1'
'LAM' -2556000.0 -1728000.0 12000.0 12000.0 459 299 1
'WORLD'
'LATLON' -182.5 -92 5 4 72 46 1
' '
"""
FORTRAN = """!  coords --line:  name; type,  P-alpha, P-beta, P-gamma, xcent, ycent\r
'LAM     '\r
2, 33.0D0, 45.0d0, -97.0D0,\r
-97.0D0, 40.0D0\r
' '  !  end coords.  grids:  name; xorig,yorig,xcell,ycell,ncols,nrows,nthik\r
"12US1"   ! the country's grid\r
'LAM', -2556.D3, -1728.D3, 12.D3, 12.D3\r
459, 299, 1\r
"""
LAMBERT = Coordinates(Projection.LAMBERT_CONFORMAL, 33, 45, -97, -97, 40)
US1 = Grid("12US1", LAMBERT, -2_556_000, -1_728_000, 12_000, 12_000, 459, 299)


@pytest.mark.parametrize("text", [PLAIN, FORTRAN])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_grid_reads_the_same_however_it_was_written(tmp_path, text, encoding):
    (tmp_path / "GRIDDESC").write_bytes(text.encode(encoding))
    assert find_grid("12us1", tmp_path / "GRIDDESC") == US1


def test_12us1_needs_no_file():
    assert find_grid("12US1") == US1


@pytest.mark.parametrize("step", [0.1, "0.1", "0,1", "0.1°", "0.1 degrees"])
def test_a_step_gives_a_world_grid(step):
    grid = find_grid(step)
    assert (grid.west, grid.south, grid.columns, grid.rows, grid.in_degrees) == (-180, -90, 3600, 1800, True)


@pytest.mark.parametrize("grid", ["0", "-1", "nan", "inf", "12000", "36US3", ""])
def test_a_bad_step_or_name_is_refused(grid):
    with pytest.raises(InputError, match="degrees"):
        find_grid(grid)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("12US2", "", "", "did you mean `12US1`"),
        ("12US1", "'LAM' -", "'OTHER' -", "unknown coordinate system `OTHER`"),
        ("12US1", " 2 33", " 4 33", "line 2, coordinate system LAM: the coordinate type 4 is not supported"),
        ("12US1", "459 299 1", "459", "line 7, grid 12US1: it has 5 numbers"),
        ("12US1", "459", "45x", "NCOLS is `45x`"),
        ("12US1", "459", "0", "above zero"),
        ("WORLD", "5 4 72", "5000 4000 72", "does not fit on the globe"),
        ("12US1", PLAIN, "region,value\n", "describes no grid"),
    ],
)
def test_a_fault_is_named(tmp_path, name, old, new, message):
    (tmp_path / "GRIDDESC").write_text(PLAIN.replace(old, new))
    with pytest.raises(InputError, match=message):
        find_grid(name, tmp_path / "GRIDDESC")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match="GRIDDESC: cannot be read"):
        find_grid("12US1", tmp_path / "GRIDDESC")


@pytest.mark.parametrize(
    ("size", "metres"), [("1km", 1000), ("2.5 KM", 2500), ("1,000 m", 1000), ("100ft", 30.48)]
)
def test_a_size_is_read_in_metres(size, metres):
    assert find_grid(size).cell_width == pytest.approx(metres)
