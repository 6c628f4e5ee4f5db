from pathlib import Path

import pytest

REFERENCE_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def reference_data():
    """Third-party data that may not be redistributed, read in place."""
    if not REFERENCE_DATA.is_dir():
        pytest.skip("the reference data (../shared/data) is absent")
    return REFERENCE_DATA
