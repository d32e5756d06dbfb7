"""The T/C ratio of a file, or of each group in it."""

from typing import Any

import numpy as np
import pandas as pd

from salmon_calc import _checks as check
from salmon_calc import reading
from salmon_calc import transport as methods
from salmon_calc._paths import DATA
from salmon_calc.answers import _answer as a
from salmon_calc.answers import _references
from salmon_calc.reading._files import file_name

_FIELDS = ("ratio", "low", "high", "level", "method", "interval", "batches", "paired", "notes")
_ASSUMPTIONS = [
    "The two arms of a batch are alike but for transport, and their adults are equally likely "
    "to be recovered.",
    "Batches are independent. If whole years share their luck, make the year the batch.",
    "All the adults have had time to return.",
    "Where the ratio differs between batches, one estimate is a weighted average of them.",
]
_SOURCE = "(Townsend and Skalski 2000)"
_METHODS = {
    "mle": f"by binomial maximum likelihood, with a return rate for each batch {_SOURCE}",
    "combined": f"from the totals of all batches {_SOURCE}",
    "averaged": f"as the geometric mean of the batches' ratios {_SOURCE}",
    "mantel-haenszel": "by the Mantel–Haenszel method, with batches as strata",
    "arcsine": f"for each batch by regression on the arcsine square root {_SOURCE}",
    "empirical-logit": f"for each batch by regression on the empirical logit {_SOURCE}",
    "logit": f"by a binomial GLM with a logit link and batch effects {_SOURCE}",
    "poisson": f"by a Poisson GLM with a log link and batch effects {_SOURCE}",
    "log": f"by a binomial GLM with a log link and batch effects {_SOURCE}",
}
_INTERVALS = {
    "jackknife": "a jackknife over batches on the log scale, widened where needed to contain the "
    "binomial score interval",
    "score": "the binomial score interval",
    "profile": "the profile likelihood interval",
    "scaled-profile": "the profile likelihood interval, scaled for dispersion",
    "scaled-profile-f": "the profile likelihood interval, scaled for dispersion, with an F cut-off",
    "wald": "a normal interval on the log scale, from binomial variation",
    "t": "based on Student's t and the scatter of the batches",
}


def _results(fit: methods.Estimate, paired: int) -> list[a.Record]:
    record = {**fit.to_dict(), "paired": paired}
    record["notes"] = record.pop("notes")
    if (labels := record.pop("labels")) is None:
        return [record]
    each = zip(labels, fit.ratio.tolist(), fit.low.tolist(), fit.high.tolist(), strict=True)
    return [{"batch": b, **record, "ratio": r, "low": lo, "high": hi} for b, r, lo, hi in each]


def _headline(results: list[a.Record], names: list[str], level: float) -> str:
    if len(results) == 1:
        one = results[0]
        if one["low"] > 1 or one["high"] < 1:
            verdict = (
                f"Transported fish returned at a {'higher' if one['low'] > 1 else 'lower'} rate."
            )
        else:
            verdict = "The counts do not show which arm returned at the higher rate."
        return (
            f"The T/C ratio is {a.figures(one['ratio'])} ({a.percent(level)} interval "
            f"{a.figures(one['low'])} to {a.figures(one['high'])}). {verdict}"
        )
    ratios = [result["ratio"] for result in results]
    least, most = np.argsort(ratios, kind="stable")[[0, -1]]
    above, below = sum(r["low"] > 1 for r in results), sum(r["high"] < 1 for r in results)
    return (
        f"The {len(results):,} T/C ratios run from {a.figures(ratios[least])} ({names[least]}) to "
        f"{a.figures(ratios[most])} ({names[most]}). Of their {a.percent(level)} intervals, "
        f"{above:,} lie above 1 and {below:,} below it."
    )


def transport(
    *,
    data: Any = None,
    batch: Any = None,
    by: Any = None,
    method: str = "mle",
    interval: str | None = None,
    level: float = 0.95,
    sheet: str | int | None = None,
    columns: Any = None,
    arms: Any = None,
    encoding: str | None = None,
    thousands: str | None = None,
) -> a.Answer:
    """Estimate the ratio for the file ``data``, or else for the McNary example.

    Of several groups, one with no answer gets None for its numbers, and a note that says why.

    Examples
    --------
    >>> round(transport().results[0]["ratio"], 4)
    1.4965
    """
    check.choice("method", method, methods.METHODS)
    level = check.fraction("level", level)
    path = DATA / "mcnary.csv" if data is None else data
    options = a.given(sheet=sheet, columns=columns, encoding=encoding, thousands=thousands)
    counts = reading.read_batches(path, batch=batch, by=by, arms=arms, **options)
    keys = a.label_keys(counts.labels, [*_FIELDS, "batch"])
    groups = counts.table.groupby(list(counts.labels), sort=False) if keys else [((), counts.table)]
    results: list[a.Record] = []
    fitted: list[tuple[pd.DataFrame, methods.Estimate]] = []
    faults = []
    for values, part in groups:
        paired = int((part[["transport_released", "control_released"]] > 0).all(axis=1).sum())
        try:
            fitted.append((part, methods.estimate(part, method, interval, level)))
            found = _results(fitted[-1][1], paired)
        except ValueError as error:
            faults.append(error)
            failed = {"level": level, "method": method, "notes": [f"No answer: {error}."]}
            found = [dict.fromkeys(_FIELDS) | {"paired": paired} | failed]
        results += [dict(zip(keys, values, strict=True)) | record for record in found]
    if not fitted:
        raise ValueError(f"{file_name(path)}: {faults[0]}")
    notes, per_batch = a.gathered_notes(results, keys), fitted[0][1].labels is not None
    if per_batch:
        keys, results = [*keys, "batch"], [r | {"batch": r.get("batch")} for r in results]
    answered = [result for result in results if result["ratio"] is not None]
    names, single = a.row_names(answered, keys), len(answered) == 1
    # A pooled ratio can exist where no batch has both arms and an adult to plot.
    forest = single and method != "combined"

    def draw(plots: Any) -> None:
        if forest:
            plots.forest(*fitted[0])
        else:
            limits = ([result[name] for result in answered] for name in ("ratio", "low", "high"))
            plots.intervals(names, *limits, "T/C ratio", log=not per_batch)

    shown = {"ratio": ("T/C", ".4f"), "low": ("Low", ".4f"), "high": ("High", ".4f")}
    shown |= {"paired": ("Paired batches", ",d"), "batches": ("Used", ",d")}
    shown |= {"interval": ("Interval", "")}
    kinds = dict.fromkeys(_INTERVALS[result["interval"]] for result in answered)
    subject = "Each batch's own ratio, and below them the estimate" if forest else "Each T/C ratio"
    answer = a.Answer(
        headline=_headline(answered, names, level),
        results=results,
        tables=[a.result_table(results, keys, shown)],
        notes=notes,
        inputs=list(counts.notes),
        assumptions=_ASSUMPTIONS,
        methods=(
            f"We estimated the ratio of transported to control return rates (T/C) "
            f"{_METHODS[method]}. The {a.percent(level)} confidence interval is "
            f"{', or, where noted, '.join(kinds)}. {a.SOFTWARE}"
        ),
        references=[_references.TRANSPORT],
        caption=f"{subject}, with {a.percent(level)} intervals. Above 1, transport did better.",
        draw=draw,
    )
    example = "No data were given: this is the example of Townsend and Skalski (2000)."
    return answer.as_example(example) if data is None else answer
