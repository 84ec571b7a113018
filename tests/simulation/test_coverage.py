import pytest
from scipy import stats

from tests.verification.comparisons import LEVEL
from tests.verification.coverage import CASES, measure


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_intervals_hold_the_threshold_without_being_needlessly_wide(name):
    found = measure(CASES[name], repeats=60)
    assert stats.binom.cdf(found.covered, found.repeats, 0.95) > LEVEL, found
    assert found.margin < 2 * 1.96 * found.spread, found
