"""Expected values come from published examples and closed forms, not from the code under test."""

import numpy as np
import pytest

from twin.analysis import statistics

# Cushny and Peebles' sleep data, from Student's paper of 1908.
DRUG_1 = np.array([0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0])
DRUG_2 = np.array([1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4])
# Pearson's points, from his paper of 1901 on lines of closest fit.
X = np.array([0, 0.9, 1.8, 2.6, 3.3, 4.4, 5.2, 6.1, 6.5, 7.4])
Y = np.array([5.9, 5.4, 4.4, 4.6, 3.5, 3.7, 2.8, 2.8, 2.4, 1.5])


def test_spread_is_the_samples():
    found = statistics.spread(np.array([2, 4, 6]))
    assert (found.mean, found.std, found.standard_error) == pytest.approx((4, 2, 2 / 3**0.5))


def test_paired_t_test():
    found = statistics.paired_difference(DRUG_1, DRUG_2)
    expected = (1.58, 0.70011, 2.45989, 0.002833)
    assert (found.mean, found.low, found.high, found.p) == pytest.approx(expected, abs=1e-5)
    assert not found.is_noise


def test_welchs_t_test():
    found = statistics.unpaired_difference(DRUG_1, DRUG_2)
    assert (found.low, found.high, found.p) == pytest.approx((-0.20548, 3.36548, 0.07939), abs=1e-5)
    assert found.is_noise


def test_correlation():
    found = statistics.correlation(DRUG_1, DRUG_2)
    assert (found.r, found.p) == pytest.approx((0.79517, 0.005965), abs=1e-5)


def test_orthogonal_regression_and_its_errors():
    found = statistics.orthogonal_regression(X, Y)
    assert (found.slope, found.intercept) == pytest.approx((-0.54556, 5.78404), abs=1e-5)
    misses = Y - found.slope * X - found.intercept
    feet = X + found.slope * misses / (1 + found.slope**2)
    design = np.column_stack([feet, np.ones(len(X))])
    covariance = np.linalg.inv(design.T @ design) * (misses**2).sum() / (len(X) - 2)
    errors = (found.slope_error, found.intercept_error)
    assert errors == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)


def test_two_days_give_no_number():
    tests = ("paired_difference", "unpaired_difference", "correlation", "orthogonal_regression")
    assert [getattr(statistics, name)(X[:2], Y[:2]) for name in tests] == [None] * 4
    assert statistics.spread(X[:2]) is None


def test_identical_sequences_differ_by_nothing_and_lie_on_the_identity():
    assert statistics.paired_difference(X, X) == statistics.Difference(0, 0, 0, 1)
    line = statistics.orthogonal_regression(Y, Y)
    assert (line.slope, line.slope_error, line.p) == pytest.approx((1, 0, 1))
