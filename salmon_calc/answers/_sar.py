"""A SAR from counts, or the release that a wanted precision needs."""

import re
from typing import Any

import numpy as np
import pandas as pd

from salmon_calc import _checks as check
from salmon_calc import reading
from salmon_calc import sar as method
from salmon_calc._paths import DATA
from salmon_calc.answers import _answer as a
from salmon_calc.answers import _references
from salmon_calc.reading._headings import names

_ASSUMPTIONS = [
    "The number of smolts released is known.",
    "Every fish of a release has the same chance of returning, independently of the others.",
    "Every returning adult is detected, and all the adults have had time to return.",
    "The precision is that of one release. It does not cover variation between releases or years.",
]
_FIELDS = ("released", "adults", "sar", "se", "cv", "low", "high")
_NOT_BACK = "If this release is recent, its adults may not have returned yet."


def _interval(level: float, interval: str) -> str:
    return f"{a.percent(level)} {interval.title().replace('-', '–')} interval"


def _answer(methods: str, **parts: Any) -> a.Answer:
    return a.Answer(
        assumptions=_ASSUMPTIONS,
        methods=f"{methods} {a.SOFTWARE}",
        references=[_references.SAR],
        **parts,
    )


def _estimates(counts: reading.Counts, level: float, interval: str) -> a.Answer:
    table = counts.table
    fit = method.estimate(
        released=table["released"], adults=table["adults"], level=level, interval=interval
    )
    keys = a.label_keys(counts.labels, [*_FIELDS, "level", "interval", "notes"])
    columns = [table[name] for name in counts.labels] + [getattr(fit, name) for name in _FIELDS]
    results: list[a.Record] = [
        dict(zip([*keys, *_FIELDS], row, strict=True), level=level, interval=interval, notes=[])
        for row in zip(*(column.tolist() for column in columns), strict=True)
    ]
    flags = dict(fit.flags)
    for name in counts.labels:
        if re.search("(^|_)year$", name) and table[name].str.fullmatch(r"\d{4}").all():
            years = table[name].astype(int)
            flags[_NOT_BACK] = years > max(years[fit.adults > 0], default=0)
    for note, flagged in flags.items():
        for row in np.flatnonzero(flagged):
            results[row]["notes"].append(note)
    rows, kind = a.row_names(results, keys), _interval(level, interval)
    if len(results) == 1:
        (one,) = results
        headline = (
            f"The SAR is {a.figures(one['sar'])} ({kind} {a.figures(one['low'])} to "
            f"{a.figures(one['high'])}): {one['adults']:,} of {one['released']:,} smolts returned."
        )
    else:
        least, most = fit.sar.argsort(kind="stable")[[0, -1]]
        headline = (
            f"The {len(results):,} SARs run from {a.figures(fit.sar[least])} ({rows[least]}) to "
            f"{a.figures(fit.sar[most])} ({rows[most]})."
        )
    spec = f".{min(12, max(5, 2 - int(np.log10(fit.high.min()))))}f"
    shown = {"released": ("Released", ",d"), "adults": ("Adults", ",d"), "sar": ("SAR", spec)}
    shown |= {"se": ("SE", spec), "cv": ("CV", ".3f"), "low": ("Low", spec), "high": ("High", spec)}
    return _answer(
        "We estimated each smolt-to-adult ratio (SAR) as adults detected over smolts released, "
        f"with a binomial standard error (Hinrichsen and Paulsen 2022) and a {kind}.",
        headline=headline,
        results=results,
        tables=[a.result_table(results, keys, shown)],
        notes=a.gathered_notes(results, keys),
        inputs=list(counts.notes),
        caption=f"Each release's SAR, with its {kind}.",
        draw=lambda plots: plots.intervals(
            rows, fit.sar, fit.low, fit.high, "SAR (adults per smolt)"
        ),
    )


def _plan(plan: method.Plan, target: str) -> a.Answer:
    def draw(plots: Any) -> None:
        sizes = np.unique(
            np.ceil(np.linspace(0.15, 3, 200) * plan.released).clip(1, check.MAX_FISH)
        )
        ax = plots.axes("Smolts released", "CV of the SAR")
        ax.plot(sizes, method.expected_cv(sar=plan.sar, released=sizes))
        ax.plot(plan.released, plan.cv, "o", color=plots.ORANGE, markersize=8)
        ax.set_ylim(0)

    shown = {
        "released": ("Released", ",d"),
        "expected_adults": ("Adults expected", ",.1f"),
        "cv": ("CV", ".4f"),
        "half_width": ("Half-width", ".3g"),
        "chance_of_no_adults": ("Chance of no adults", ".4f"),
    }
    return _answer(
        f"We planned a release of {plan.released:,} smolts, which gives {target} "
        f"at a SAR of {plan.sar:g}, taking the "
        "number of adults as binomial (Hinrichsen and Paulsen 2022).",
        headline=f"Tag {plan.released:,} smolts to estimate a SAR of {plan.sar:g} with {target}.",
        results=[plan.to_dict()],
        tables=[a.result_table([plan.to_dict()], [], shown)],
        notes=list(plan.notes),
        inputs=[f"The SAR of {plan.sar:g} is a guess. At half that, the CV needs twice the fish."],
        caption="The CV of the SAR falls as the release grows. The point is the release chosen.",
        draw=draw,
    )


def sar(
    *,
    data: Any = None,
    released: int | None = None,
    adults: int | None = None,
    sar: float | None = None,
    cv: float | None = None,
    half_width: float | None = None,
    level: float = 0.95,
    interval: str = "wilson",
    by: Any = None,
    batch: Any = None,
    sheet: str | int | None = None,
    columns: Any = None,
    encoding: str | None = None,
    thousands: str | None = None,
) -> a.Answer:
    """Give a file, or ``released`` and ``adults``, or ``sar`` and a target. Else, the example.

    Examples
    --------
    >>> sar(sar=0.01, cv=0.1)
    Tag 9,900 smolts to estimate a SAR of 0.01 with a CV of 0.1.
    """
    options = a.given(sheet=sheet, columns=columns, encoding=encoding, thousands=thousands)
    level = check.fraction("level", level)
    if a.given(sar=sar, cv=cv, half_width=half_width):
        reason = "to plan a release"
        a.unused(reason, data=data, adults=adults, by=by, batch=batch, **options)
        a.needed(reason, sar=sar)
        targets = {
            name: check.fraction(name, x)
            for name, x in a.given(cv=cv, half_width=half_width).items()
        }
        known = a.given(sar=sar, released=released, **targets)
        plan = method.plan(**known, level=level, interval=interval)
        if half_width is None:
            return _plan(plan, f"a CV of {cv or plan.cv:.3g}")
        return _plan(plan, f"a {_interval(level, interval)} of ±{half_width:g}")
    if a.given(released=released, adults=adults):
        a.unused("with released and adults", data=data, by=by, batch=batch, **options)
        a.needed("to estimate a SAR", released=released, adults=adults)
        smolts, returns = check.count("released", released, least=1), check.count("adults", adults)
        check.at_most("adults", np.array(returns), "released", np.array(smolts))
        counts = reading.Counts(pd.DataFrame({"released": [smolts], "adults": [returns]}), (), ())
    else:
        groups = [*names("by", by), *names("batch", batch)]
        counts = reading.read_counts(
            DATA / "muir.csv" if data is None else data, by=groups, **options
        )
        if data is None:
            example = "No data were given: this is the example of Hinrichsen and Paulsen (2022)."
            return _estimates(counts, level, interval).as_example(example)
    return _estimates(counts, level, interval)
