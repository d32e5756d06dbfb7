import pytest
from published import exceptions

from salmon_calc import allocation, ledger


def test_the_claims_of_the_example_hold_but_for_one_ratio():
    assert exceptions("allocation") == {("Text", "differs"): 1}
    assert ledger.entries("allocation").query("verdict == 'differs'").row.item().endswith("0.50")


def test_the_defaults_of_the_r_function():
    design = allocation.optimal(released=1000, sar_transport=0.01, sar_inriver=0.02)
    found = design.transport_fraction, design.se, design.power, design.delta, design.cv
    assert found == pytest.approx(
        (0.5870176, 0.5360021, 0.2530257, -0.6931472, 0.7732876), abs=1e-7
    )
    assert (design.transported, design.inriver) == pytest.approx((587.0176, 412.9824), abs=1e-4)
