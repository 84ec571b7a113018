"""Statistical comparisons. Each returns a p-value, and all are held to one level."""

from collections import Counter

import numpy as np
from scipy import stats

# With some 500 comparisons, correct code fails the suite once in 200 changes of its random streams.
LEVEL = 1e-5
# A finite memory of M = 100 configurations biases quasi-stationary runs by the order of 1/M.
BIAS = 0.01


def fits_distribution(outcomes, chances):
    """Pearson's test, with the rare outcomes pooled. An impossible outcome gives zero."""
    seen = Counter(outcomes)
    assert abs(sum(chances.values()) - 1) < 1e-9
    if any(chances.get(outcome, 0) < 1e-14 for outcome in seen):
        return 0.0
    order = sorted((key for key in chances if chances[key] >= 1e-14), key=chances.get)
    observed = np.array([seen[outcome] for outcome in order])
    expected = seen.total() * np.array([chances[outcome] for outcome in order])
    rare = max(1, np.searchsorted(expected, 20), np.searchsorted(expected.cumsum(), 20) + 1)
    observed, expected = (np.append(v[:rare].sum(), v[rare:]) for v in (observed, expected))
    if len(observed) == 1:
        return 1.0
    return stats.chi2.sf(((observed - expected) ** 2 / expected).sum(), len(observed) - 1)


def same_distribution(a, b):
    """Means by Welch's test and shapes by Kolmogorov-Smirnov's, with Bonferroni's factor."""
    a, b = np.round(np.asarray(a, float), 12), np.round(np.asarray(b, float), 12)
    means = same_mean(*((v.mean(), v.var(ddof=1), len(v)) for v in (a, b)))
    return min(1.0, 2 * means, 2 * stats.ks_2samp(a, b, method="asymp").pvalue)


def same_mean(a, b):
    """Each side is a sample's (mean, variance, size)."""
    error = np.sqrt(max(a[1] / a[2] + b[1] / b[2], 1e-18))
    return 2 * stats.t.sf(abs(a[0] - b[0]) / error, min(a[2], b[2]) - 1)


def has_mean(sample, mean):
    return same_mean((np.mean(sample), np.var(sample, ddof=1), len(sample)), (mean, 0, np.inf))


def has_quasi_stationary_mean(sample, mean):
    """As `has_mean`, but allowing for the method's bias."""
    return has_mean(sample, np.clip(np.mean(sample), mean * (1 - BIAS), mean * (1 + BIAS)))


def same_series(a, b):
    """Every mean of two ensembles' time series, and the share of runs behind it."""
    values = []
    for cell in np.ndindex(a.sums.shape[1:]):
        present, means = [], []
        for runs in (a, b):
            count, total, squares = (moment[cell] for moment in runs.moments())
            present.append((count, len(runs) - count))
            if count >= 30:
                means.append((total / count, squares / count - (total / count) ** 2, count))
        if np.all(np.sum(present, axis=0)):
            values.append(stats.chi2_contingency(present).pvalue)
        if len(means) == 2:
            values.append(same_mean(*means))
    return min(1.0, len(values) * min(values))
