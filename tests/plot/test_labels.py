import itertools

import numpy as np
import pytest
from matplotlib.text import Text

from liebig import plot
from liebig.plot.page import finish
from liebig.plot.style import style, text


def test_crowded_labels_stay_inside_and_clear_of_each_other_and_of_curves():
    with style():
        figure, (ax,) = plot.panels()
        ax.plot([0, 1], [0, 1])
        for index, place in enumerate([0, *np.linspace(0.49, 0.51, 6), 1]):
            plot.label(ax, f"event number {index}", (place, place))
        finish(figure)
        figure.draw_without_rendering()
    boxes = [Text.get_window_extent(label) for label in ax.texts]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert all(ax.bbox.contains(*corner) for box in boxes for corner in box.corners())
    curve = ax.transData.transform(np.linspace([0, 0], [1, 1], 500))
    assert not any(box.count_contains(curve) for box in boxes)


@pytest.mark.parametrize("width", [0.002, 0.05, 0.2])
def test_names_of_bands_never_collide_and_the_wide_ones_stay(width):
    edges = [0, *(0.2 + width * np.arange(4)), 1]
    with style():
        figure, (ax,) = plot.panels()
        spans = [(f"range {i}", *ends) for i, ends in enumerate(itertools.pairwise(edges))]
        plot.bifurcation.bands(ax, spans)
        finish(figure)
        figure.draw_without_rendering()
    boxes = [name.get_window_extent() for name in ax.texts]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))
    assert {"range 0", "range 4"} <= {name.get_text() for name in ax.texts}


def test_a_label_turns_to_fit_a_strip_and_one_out_of_view_is_dropped():
    strip = np.array([[0, 0], [0.12, 0], [1, 0.88], [1, 1], [0, 0]])
    with style():
        figure, (ax,) = plot.panels()
        plot.label(ax, "a long name for a strip", (0.5, 0.45), rings=[strip])
        plot.label(ax, "elsewhere", (2, 2))
        finish(figure)
    (name,) = ax.texts
    assert 25 < name.get_rotation() < 50


def test_an_inset_moves_off_a_curve():
    curve = np.linspace([0, 0], [1, 1], 500)
    with style():
        figure, (ax,) = plot.panels()
        ax.plot(*curve.T)
        zoom = plot.inset(ax, (0.6, 0.6, 0.3, 0.3), (0, 0.1), (0, 0.1))
        finish(figure)
        figure.draw_without_rendering()
        box = zoom.get_tightbbox()
    assert not box.count_contains(ax.transData.transform(curve))
    assert all(ax.bbox.contains(*corner) for corner in box.corners())


def test_a_users_label_is_never_read_as_mathematics():
    assert text("$5 for *D. pulex*") == r"\$5 for $\mathit{D{.}\ pulex}$"
