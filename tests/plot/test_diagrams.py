import pytest

import liebig
from liebig.plot.default import default_figure
from liebig.plot.style import text


def test_without_the_curves_of_cycles_no_border_is_drawn_between_two_cycles():
    with pytest.warns(liebig.LiebigWarning, match="not sought"):
        plane = liebig.bifurcate("lin", {"b1": (1.8, 2.2), "b2": (1.3, 2.2)}, cycles=False)
    assert [region.label for region in plane.regions] == ["cycle"]
    assert plane.curves
    assert not any(curve.solid for curve in plane.curves)


def test_a_product_is_not_set_in_italics():
    assert text("a*B/(1 + a*h*B)") == "a*B/(1 + a*h*B)"
    assert text("(*Alona*)") == r"($\mathit{Alona}$)"


def test_data_are_plotted_against_their_first_column():
    table = {"day": [1, 2], "jar": ["a", "b"], "algae": [0.5, "lost"]}
    (line,) = default_figure({"": table}).axes[0].lines
    assert (line.get_label(), line.get_xydata()[0].tolist()) == ("algae", [1, 0.5])
