from published import exceptions

from salmon_calc import ledger


def test_all_34_sars_and_cvs_match():
    assert len(ledger.entries("sar", "Table 2")) == 68
    assert exceptions("sar") == {}
