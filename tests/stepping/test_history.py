import matplotlib.pyplot as plt
import numpy as np
import pytest

import ssplmm_claw


@pytest.fixture
def history():
    return ssplmm_claw.solve(lambda t, u: -u, (0, 1), 1.0, lambda t, u: 0.05 + 0.1 * t).step_history


def test_columns(history):
    np.testing.assert_allclose(history.t, np.cumsum(history.h))
    np.testing.assert_allclose(history.h_fe, 0.05 + 0.1 * (history.t - history.h))
    assert np.flatnonzero(history.starting).tolist() == [0, 1, 2]
    assert history.h[0] == pytest.approx(0.9 * 0.6 * 0.05)
    assert history.efficiency == history.h[3:].min() / history.h[3:].mean()
    assert history.outputs.t.tolist() == [1.0]


def test_csv_holds_every_digit(history):
    history.to_csv("steps.csv")
    table = np.genfromtxt("steps.csv", delimiter=",", names=True)
    assert table.dtype.names == ("t", "h", "h_fe", "cfl", "ssp_coefficient", "starting")
    for name in table.dtype.names:
        np.testing.assert_array_equal(table[name], getattr(history, name))


def test_plot_marks_the_starting_steps(history):
    figure = history.plot()
    curve, marks = figure.axes[0].lines[:2]
    np.testing.assert_array_equal(curve.get_ydata(), history.h)
    np.testing.assert_array_equal(marks.get_xdata(), history.t[:3])
    plt.close(figure)
