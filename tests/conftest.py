import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def test_data():
    """The folder that holds `networks/` and `network-files/`, which are not ours to ship."""
    folder = os.environ.get("AWARENET_TEST_DATA")
    if not folder:
        pytest.skip("AWARENET_TEST_DATA is not set, so the real network files are absent")
    return Path(folder).resolve()
