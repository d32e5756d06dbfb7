import pytest
from published import exceptions

from salmon_calc import datasets, ledger, transport

READING = "matches under a reading"


def test_table_a1_totals():
    totals = datasets.mcnary()[list(transport.COLUMNS)].sum().tolist()
    assert totals == [137_790, 161, 183_215, 157]


def test_every_printed_number_matches_but_for_the_known_exceptions():
    assert len(ledger.entries("transport")) == 224
    assert exceptions("transport") == {
        ("Table 2", READING): 8,
        ("Table 9", READING): 7,
        ("Table 10", READING): 1,
        ("Table 11", READING): 6,
        ("Table 13", "differs"): 9,
        ("Table 15", "differs"): 2,
        ("Table 16", "differs"): 2,
        ("Table 18", READING): 3,
        ("Table 18", "differs"): 4,
        ("Figure 2", "differs"): 1,
        ("Text", READING): 3,
    }


def test_the_conjectured_route_comes_within_two_last_digits():
    limits = ledger.entries("transport", "Table 15", "Table 16").query("column != 'T/C'")
    gaps = limits.under_reading.astype(float) - limits.printed.astype(float)
    assert (gaps.abs() * 1e4).round().tolist() == [1, 1, 1, 2]


def test_profile_is_the_true_interval_as_r_confint_gives_it():
    result = transport.estimate(datasets.mcnary(), interval="profile")
    assert (result.low, result.high) == pytest.approx((1.20086, 1.86518), abs=5e-6)


def test_table_16_is_recomputed_by_stretching_r_s_profile_limits():
    ratio, stretch = 1.4964577, (54.5501 / 26) ** 0.5
    expected = [ratio + stretch * (end - ratio) for end in (1.20086, 1.86518)]
    limits = ledger.entries("transport", "Table 16").recomputed[1:].astype(float)
    assert limits.tolist() == pytest.approx(expected, abs=6e-5)
