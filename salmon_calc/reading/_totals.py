"""Rows that add up other rows."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from salmon_calc.reading._headings import key

_WORD = (
    r"((grand|sub|overall)_?)?(totals?|totale|totaux|sums?|summe|gesamt|gesamtergebnis|means?|"
    r"averages?|avg|all|overall|combined|pooled)"
)
_FILLER = r"(of|for|all|years?|batch(es)?|fish|groups?|releases?|transport(ed|s)?|controls?|\d+)"
_TOTAL = re.compile(rf"({_FILLER}_)*{_WORD}(_{_FILLER})*|σ")
_MENTION = re.compile(r"(^|_)(sub)?totals?(_|$)")


def total_labels(column: Sequence[str]) -> set[str]:
    """The labels in one column that say "total". One that stands on every row is only a name."""
    labels = set(column)
    keys = {label: key(label) for label in labels if not label.isdecimal()}
    known = set(keys.values())
    found = {
        label
        for label, text in keys.items()
        if _TOTAL.fullmatch(text) or (_MENTION.search(text) and _MENTION.sub("", text) in known)
    }
    return found if len(labels - {""}) > 1 or "" in labels else set()


def _shape(label: str) -> str:
    return "a" if len(label) == 1 and label.isalpha() else re.sub(r"\d+", "0", label)


def unnamed_totals(
    counts: NDArray[np.int64], labels: list[list[str]], doubt: Callable[[int], ValueError]
) -> tuple[list[int], list[int]]:
    """Rows that equal the sum of two or more rows above them, in every count.

    Returns those that are totals, and those that are labelled like any other row and so are kept.
    For one that could be either, it raises ``doubt`` of the row.
    """
    totals: list[int] = []
    kept: list[int] = []
    rows = counts.tolist()
    overall, run = [0] * counts.shape[1], [0] * counts.shape[1]
    since = 0
    for i, row in enumerate(rows):
        if any(row) and ((row == run and since > 1) or (row == overall and i - len(totals) > 1)):
            own, above = ([column[j] for column in labels] for j in (i, i - 1))
            if any(
                _MENTION.search(key(a)) or (b and not a) for a, b in zip(own, above, strict=True)
            ) or (labels and not any(own)):
                totals.append(i)
                run, since = [0] * len(row), 0
                continue
            # Chance makes small counts add up, so only a last row is open to doubt.
            alike = labels and list(map(_shape, own)) == list(map(_shape, above))
            if i == len(rows) - 1:
                if not alike:
                    raise doubt(i)
                kept.append(i)
        overall = [a + b for a, b in zip(overall, row, strict=True)]
        run, since = [a + b for a, b in zip(run, row, strict=True)], since + 1
    return totals, kept
