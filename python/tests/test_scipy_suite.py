"""SciPy's tests of its `milp`, run on ours."""

from types import SimpleNamespace

import pytest
from scipy.optimize.tests import test_milp as suite

import augmint

NOT_CLAIMED = {
    "test_result": "it asks for the words and status numbers of HiGHS in the message",
    "test_milp_timeout_16545": "it asks for HiGHS's words in the message, and for a node limit",
    "test_milp_options": "it asks for HiGHS's own options and warnings, and SciPy does not run it either",
    "test_large_numbers_gh20116": "it asks that A @ x <= b holds strictly, and SciPy expects to fail it too",
    "test_mip_rel_gap_passdown": "it asks that a smaller gap limit always ends at a smaller gap, as in HiGHS's tree",
}


@pytest.mark.parametrize("name", [name for name in vars(suite) if name.startswith("test_")])
def test_scipys(name, monkeypatch):
    if name in NOT_CLAIMED:
        pytest.skip(NOT_CLAIMED[name])
    monkeypatch.setattr(suite, "milp", augmint.milp)
    monkeypatch.setattr("scipy.optimize.milp", augmint.milp)
    # Bad input must raise the same exception, but in our own words.
    monkeypatch.setattr(suite, "pytest", SimpleNamespace(raises=lambda kind, match: pytest.raises(kind)))
    getattr(suite, name)()
