import warnings

import pytest

from montebook import UnreliableEstimateWarning


@pytest.fixture
def silent_misses():
    """The estimates, from seeds 0, 1, ..., that miss by four standard errors with no warning."""

    def find(run, truth, runs):
        misses = []
        for seed in range(runs):
            with warnings.catch_warnings(record=True, action="always") as caught:
                found = run(seed)
            warned = any(w.category is UnreliableEstimateWarning for w in caught)
            if not warned and abs(found.value - truth) > 4 * found.se:
                misses.append(found)
        return misses

    return find
