import pytest

from liebig import InputError
from liebig.replication.spec.data import read_data


@pytest.mark.parametrize(
    "text",
    ['day,"a, b"\n1,0.5\n2,x\n', "\nday;a, b\n1;0,5\n;\n2; x", "day\ta, b\n1\t0,5\n2\tx"],
)
def test_separators_and_decimal_commas(text, tmp_path):
    (tmp_path / "data.csv").write_text(text)
    table = read_data(tmp_path / "data.csv")
    assert (table["day"], table["a, b"]) == ([1, 2], [0.5, "x"])


def test_a_short_row_is_named(tmp_path):
    (tmp_path / "data.csv").write_text("a,b\n1,2\n\n3\n")
    with pytest.raises(InputError, match=r"data\.csv, line 4: has 1 cells"):
        read_data(tmp_path / "data.csv")
