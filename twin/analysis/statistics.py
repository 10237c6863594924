"""The paper's statistics. Each gives None where the data cannot carry a number."""

from dataclasses import dataclass

import numpy as np
import odrpack
import scipy

from twin.base.compiled import Array

FEWEST_SAMPLES = 3
_CONFIDENCE = 0.95


@dataclass(frozen=True)
class Spread:
    mean: float
    std: float
    standard_error: float


@dataclass(frozen=True)
class Difference:
    """After minus before, with its 95% interval and two-sided p-value."""

    mean: float
    low: float
    high: float
    p: float

    @property
    def is_noise(self) -> bool:
        return self.low <= 0 <= self.high

    def confirms(self, change: float) -> bool:
        """Whether the whole interval lies on the same side of 0 as `change`."""
        return self.low > 0 if change > 0 else self.high < 0


@dataclass(frozen=True)
class Correlation:
    r: float
    p: float


@dataclass(frozen=True)
class FittedLine:
    slope: float
    slope_error: float
    intercept: float
    intercept_error: float
    p: float
    """The two-sided p-value against a slope of 1."""


def spread(values: Array) -> Spread | None:
    if len(values) < FEWEST_SAMPLES:
        return None
    std = float(np.std(values, ddof=1))
    return Spread(float(np.mean(values)), std, std / len(values) ** 0.5)


def paired_difference(
    before: Array, after: Array, fewest: int = FEWEST_SAMPLES
) -> Difference | None:
    """A paired t-test. It takes at least `fewest` pairs."""
    if len(before) < fewest:
        return None
    differences = np.asarray(after, float) - np.asarray(before, float)
    return _t_test(float(differences.mean()), _variance_of_mean(differences), len(before) - 1)


def unpaired_difference(before: Array, after: Array) -> Difference | None:
    """Welch's t-test."""
    if min(len(before), len(after)) < FEWEST_SAMPLES:
        return None
    old, new = _variance_of_mean(before), _variance_of_mean(after)
    freedom = 1.0
    if old or new:
        freedom = (old + new) ** 2 / (old**2 / (len(before) - 1) + new**2 / (len(after) - 1))
    return _t_test(float(np.mean(after) - np.mean(before)), old + new, freedom)


def difference_beyond_usual(usual: Array, after: Array) -> Difference:
    """A t-test that takes the chance on both sides from the spread of the `usual` values."""
    mean = float(np.mean(after) - np.mean(usual))
    return _t_test(mean, 2 * _variance_of_mean(usual), len(usual) - 1)


def _variance_of_mean(values: Array) -> float:
    return 0 if _is_constant(values) else float(np.var(values, ddof=1)) / len(values)


def _t_test(mean: float, variance: float, freedom: float) -> Difference:
    """The interval and p-value of a mean difference with this variance."""
    if variance == 0:
        return Difference(mean, mean, mean, float(mean == 0))
    error = variance**0.5
    margin = float(scipy.special.stdtrit(freedom, (1 + _CONFIDENCE) / 2)) * error
    p = 2 * float(scipy.special.stdtr(freedom, -abs(mean) / error))
    return Difference(mean, mean - margin, mean + margin, p)


def correlation(x: Array, y: Array) -> Correlation | None:
    if len(x) < FEWEST_SAMPLES or _is_constant(x) or _is_constant(y):
        return None
    test = scipy.stats.pearsonr(x, y)
    return Correlation(float(test.statistic), float(test.pvalue))


def orthogonal_regression(x: Array, y: Array) -> FittedLine | None:
    if len(x) < FEWEST_SAMPLES or _is_constant(x) or _is_constant(y):
        return None
    x, y = np.array(x, float), np.array(y, float)
    # The principal axis is the solution; the solver is there for its standard errors.
    run, rise = np.linalg.eigh(np.cov(x, y))[1][:, -1]
    if abs(run) < 1e-9:
        return None
    slope = rise / run
    intercept = y.mean() - slope * x.mean()
    if np.allclose(y, slope * x + intercept, rtol=1e-9, atol=0):
        return FittedLine(slope, 0, intercept, 0, float(np.isclose(slope, 1)))
    fit = odrpack.odr_fit(lambda x, beta: beta[0] * x + beta[1], x, y, np.array([slope, intercept]))
    slope_error, intercept_error = fit.sd_beta
    if not slope_error > 0:
        return None
    p = 2 * scipy.stats.t.sf(abs(slope - 1) / slope_error, len(x) - 2)
    return FittedLine(*map(float, (slope, slope_error, intercept, intercept_error, p)))


def _is_constant(values: Array) -> bool:
    return bool(np.ptp(values) <= 1e-12 * np.max(np.abs(values)))
