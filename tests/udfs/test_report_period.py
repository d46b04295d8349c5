import numpy as np
import pytest
from pytest import approx

from probewave.udfs.traffic.report_period import find_reporting


def reports(period_s, jitter=0.0):
    """Sixty vehicles over 2 km, each at a speed of its own, in no order."""
    rng = np.random.default_rng(0)
    parts = []
    for start, speed in rng.uniform([0, 8], [900, 14], (60, 2)):
        steps = period_s * (1 + rng.uniform(-jitter, jitter, int(2000 / speed / period_s)))
        elapsed = np.cumsum(steps)
        parts.append([1000 * (round(start) + elapsed), speed * elapsed, speed + 0 * elapsed])
    t_ms, x, speed = rng.permutation(np.hstack(parts), axis=1)
    return t_ms.round(), x, speed


@pytest.mark.parametrize("period_s", [0.5, 1, 10, 30])
def test_an_even_period_is_found_exactly(period_s):
    assert find_reporting(*reports(period_s)).period_s == period_s


def test_an_uneven_period_gives_its_mean():
    assert find_reporting(*reports(3, jitter=0.15)).period_s == approx(3, rel=0.02)


@pytest.mark.parametrize("count", [3, 300, 3000, 20_000])
def test_reports_that_form_no_trips_have_no_period(count):
    rng = np.random.default_rng(count)
    t, x = rng.uniform(0, 900, count), rng.uniform(0, 400, count)
    speed = 6 + 3 * np.sin((t + x / 5) / 20) + rng.normal(0, 0.5, count)
    assert np.isnan(find_reporting((1000 * t).round(), x, speed).period_s)


def test_the_cells_of_a_grid_are_recognised():
    cells = [(t, x) for start in range(0, 200, 9) for x in range(100) for t in [start + x // 20]]
    t, x = np.array(cells, float).T
    assert find_reporting(5000 * t + 2500, 3 * x + 1.5, 12 + 0 * x) == approx((5, 3))
