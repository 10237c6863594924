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


@dataclass(frozen=True)
class Correlation:
    r: float
    p: float


@dataclass(frozen=True)
class Line:
    slope: float
    slope_error: float
    intercept: float
    intercept_error: float
    p: float
    """Two-sided, against a slope of 1."""


def spread(values: Array) -> Spread | None:
    if len(values) < FEWEST_SAMPLES:
        return None
    std = float(np.std(values, ddof=1))
    return Spread(float(np.mean(values)), std, std / len(values) ** 0.5)


def paired_difference(before: Array, after: Array) -> Difference | None:
    """A paired t-test."""
    if len(before) < FEWEST_SAMPLES:
        return None
    differences = np.asarray(after, float) - np.asarray(before, float)
    mean = float(differences.mean())
    if _is_constant(differences):
        return Difference(mean, mean, mean, float(mean == 0))
    test = scipy.stats.ttest_1samp(differences, 0)
    low, high = map(float, test.confidence_interval(_CONFIDENCE))
    return Difference(mean, low, high, float(test.pvalue))


def unpaired_difference(before: Array, after: Array) -> Difference | None:
    """Welch's t-test."""
    if min(len(before), len(after)) < FEWEST_SAMPLES or _is_constant(before) or _is_constant(after):
        return None
    test = scipy.stats.ttest_ind(after, before, equal_var=False)
    low, high = map(float, test.confidence_interval(_CONFIDENCE))
    return Difference(float(np.mean(after) - np.mean(before)), low, high, float(test.pvalue))


def correlation(x: Array, y: Array) -> Correlation | None:
    if len(x) < FEWEST_SAMPLES or _is_constant(x) or _is_constant(y):
        return None
    test = scipy.stats.pearsonr(x, y)
    return Correlation(float(test.statistic), float(test.pvalue))


def orthogonal_regression(x: Array, y: Array) -> Line | None:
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
        return Line(slope, 0, intercept, 0, float(np.isclose(slope, 1)))
    fit = odrpack.odr_fit(lambda x, beta: beta[0] * x + beta[1], x, y, np.array([slope, intercept]))
    slope_error, intercept_error = fit.sd_beta
    if not slope_error > 0:
        return None
    p = 2 * scipy.stats.t.sf(abs(slope - 1) / slope_error, len(x) - 2)
    return Line(*map(float, (slope, slope_error, intercept, intercept_error, p)))


def _is_constant(values: Array) -> bool:
    return bool(np.ptp(values) <= 1e-12 * np.max(np.abs(values)))
