"""What the tests of the four publications share."""

from salmon_calc import ledger


def exceptions(source):
    """The printed numbers that do not simply match, as {(table, verdict): how many}."""
    entries = ledger.entries(source)
    odd = entries[entries.verdict != "matches"]
    assert "Not explained." not in set(odd.reason)
    return odd.groupby(["table", "verdict"]).size().to_dict()
