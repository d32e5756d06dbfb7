"""Rows that summarise other rows: known by their labels, or because they add up.

``labels`` is always a list of columns, each a list of cells.
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from salmon_calc.reading._headings import key
from salmon_calc.reading._numbers import missing

Columns = list[list[str]]

_FILLER = (
    r"(of|for|or|and|all|years?|yrs?|batch(es)?|fish|groups?|releases?|transport(ed|s)?|controls?|"
    r"annual|overall|weighted|geometric|arithmetic|se|sd|mean|\d+)"
)
#: A total is always one. A pool or a spread may be an ordinary name, such as a flow or a region.
_KINDS = {
    "total": r"(grand_?|sub_?)?(totals?|totale|totaux|sums?|summe|gesamt|gesamtergebnis|σ)",
    "pool": r"(means?|geomean|medians?|averages?|avg|all|overall|combined|pooled|both)",
    "spread": r"(min|minimum|max|maximum|sd|se|cv|stdev|std_?dev|variance|range|count|n)",
}
_PATTERNS = {k: re.compile(rf"({_FILLER}_)*{word}(_{_FILLER})*") for k, word in _KINDS.items()}
_MENTION = re.compile(r"(^|_)(sub)?totals?(_|$)")


def _kinds(column: list[str]) -> dict[str, str]:
    """The kind of each summary word in a column. One that stands on every row is only a name."""
    labels = set(column)
    keys = {label: key(label) for label in labels if not label.isdecimal() and len(label) < 60}
    known, found = set(keys.values()), {}
    for label, text in keys.items() if len(labels) > 1 else []:
        if _MENTION.search(text) and _MENTION.sub("", text) in known:
            found[label] = "total"
        elif kind := next((k for k, pattern in _PATTERNS.items() if pattern.fullmatch(text)), None):
            found[label] = kind
    # Min and SD are summaries beside a total or a mean, or among numbered rows.
    numbered = all(label[0].isdigit() for label in keys if label and label not in found)
    sure = {*found.values()} - {"spread"} or (numbered and len(found) < len(labels - {""}))
    return found if sure else {}


def named_summaries(labels: Columns) -> list[int]:
    """Rows labelled as totals, and those labelled as pools or spreads of rows that are present."""
    kinds = list(map(_kinds, labels))
    worded: dict[int, dict[int, str]] = {}
    for j, column in enumerate(labels):
        kind = None
        for i, cell in enumerate(column if kinds[j] else []):
            # "Total" may be written once, beside the first of its two arms.
            ditto = not cell and i and column[i - 1]
            if kind := kinds[j].get(cell, kind if ditto else None):
                worded.setdefault(i, {})[j] = kind
    plain = [row for i, row in enumerate(zip(*labels, strict=True)) if worded and i not in worded]
    present: dict[tuple[int, ...], set[tuple[str, ...]]] = {}
    found = []
    for i, words in worded.items():
        rest = tuple(j for j, column in enumerate(labels) if column[i] and j not in words)
        if rest not in present:
            present[rest] = {tuple(row[j] for j in rest) for row in plain}
        if "total" in words.values() or tuple(labels[j][i] for j in rest) in present[rest]:
            found.append(i)
    return sorted(found)


def _runs(counts: Any, groups: Any) -> Iterator[tuple[int, Any]]:
    """Each row that equals the sum of a run of its group's rows next to it, with that run."""
    rows = np.flatnonzero(counts.any(axis=1))
    rows = rows[np.argsort(groups[rows], kind="stable")]
    # One number stands for a row's counts, and adds as they do; the sums wrap around.
    weights = np.random.default_rng(0).integers(2**62, size=counts.shape[1], dtype=np.uint64)
    values = counts[rows].astype(np.uint64) @ (2 * weights + 1)
    for order, sized in ((rows, values), (rows[::-1], values[::-1])):
        before = np.cumsum(sized) - sized
        starts = pd.Index(before).get_indexer(before - sized)
        for end in np.flatnonzero((starts >= 0) & (groups[order[starts]] == groups[order])):
            yield int(order[end]), order[starts[end] : end]


def shape(label: str) -> str:
    """What labels of one series have in common: "Batch 3" and "Batch 12" are both "Batch 0"."""
    return "a" if len(label) == 1 and label.isalpha() else re.sub(r"\d+", "0", label)


def _spans(own: str, parts: set[str]) -> bool:
    """Whether a label such as 2018-2019, H+W or 2019 stands for these others."""
    joined = set(re.split(r"\s*(?:[-–+&/]|\band\b|\bto\b)\s*", own))
    return (
        bool(_MENTION.search(key(own)))
        or (len(joined) > 1 and joined <= parts)
        or (own.isdecimal() and not any(part.isdecimal() for part in parts))
    )


def _judge(row: int, run: Any, labels: Columns) -> str:
    """By its labels, a row that adds up is a "total", "alike" its run, or "unlike" it."""
    own = ["" if missing(column[row]) else column[row] for column in labels]
    parts = [{column[i] for i in run} for column in labels]
    pairs = list(zip(own, parts, strict=True))
    vaguer = all(not mine or theirs <= {mine, ""} for mine, theirs in pairs)
    if vaguer and any(not mine and not all(map(missing, theirs)) for mine, theirs in pairs):
        return "total"
    odd = [(a, b) for a, b in pairs if a and shape(a) not in set(map(shape, b))]
    if len(run) > 1 and any(_spans(mine, theirs) for mine, theirs in odd):
        return "total"
    return "unlike" if odd or not labels else "alike"


def unnamed_totals(counts: Any, labels: Columns) -> tuple[list[int], list[int], list[int]]:
    """Rows that add up: those that are totals, those to keep with a note, and those in doubt.

    Counts often add up by chance, so it takes an odd label too to make a total.
    """
    groupings = [
        np.zeros(len(counts), int),
        *(pd.factorize(np.array(c, object))[0] for c in labels),
    ]
    totals, noted, doubtful = set[int](), set[int](), set[int]()
    for row, run in (found for groups in groupings for found in _runs(counts, groups)):
        verdict, everything = _judge(row, run, labels), 1 < len(run) == len(counts) - 1
        if verdict == "total":
            totals.add(row)
        elif everything:
            (doubtful if verdict == "unlike" else noted).add(row)
        elif verdict == "unlike" and len(run) > 1 and counts[row, 1] and counts[row, 0] >= 100:
            noted.add(row)
    # A label is a total's if it stands several times, and always on a row that adds up.
    for column in labels if noted else []:
        everywhere, here = Counter(column), Counter(column[row] for row in noted)
        totals |= {row for row in noted if 1 < here[column[row]] == everywhere[column[row]]}
    return sorted(totals), sorted(noted - totals), sorted(doubtful - totals)
