import numpy as np
import pytest
from scipy.optimize import least_squares
from sexratio.foundations.gauss_newton import descend, walk

TIME = np.linspace(0, 10, 30)
LOW = np.array([1.0, 0.01])


@pytest.mark.parametrize("largest_linf", [200, 45], ids=["inside", "on a bound"])
@pytest.mark.parametrize("seed", range(5))
def test_it_finds_what_scipy_finds(seed, largest_linf):
    lengths = 50 * -np.expm1(-0.3 * TIME) + np.random.default_rng(seed).normal(0, 2, 30)

    def residuals(x):
        return x[0] * -np.expm1(-x[1] * TIME) - lengths

    start = np.array([20.0, 1.0])
    high = np.array([largest_linf, 2.0])
    ours = descend(residuals, start, LOW, high, tolerance=1e-10)
    theirs = least_squares(residuals, start, bounds=(LOW, high))
    assert ours.converged
    assert ours.x == pytest.approx(theirs.x, rel=1e-4)
    assert ours.sse == pytest.approx(2 * theirs.cost, rel=1e-7)


def test_a_walk_leaves_the_nearer_and_worse_valley():
    def residuals(x):
        return np.array([x[0] ** 2 - 1, 0.2 * (x[0] - 1), x[1] - x[0]])

    box = (np.array([-1.5, 0.0]), np.full(2, -2.0), np.full(2, 2.0))
    assert descend(residuals, *box, tolerance=1e-9).x[0] < 0
    best = walk(residuals, *box, along=0, values=np.linspace(-2, 2, 9), tolerance=1e-9)
    assert best.x == pytest.approx([1, 1], abs=1e-3)
