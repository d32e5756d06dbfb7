"""The precision of a planned tributary study, or the estimate from a finished one."""

from typing import Any

import numpy as np

from salmon_calc import _checks as check
from salmon_calc import datasets, display, reading
from salmon_calc import tributary as method
from salmon_calc.answers import _answer as a
from salmon_calc.answers import _references
from salmon_calc.reading._files import file_name

_ASSUMPTIONS = [
    "Fish survive and are detected independently, and keep their tags.",
    "The first array's detection probability is the same for every age class.",
    "Being seen at the first array does not change a fish's chance of being seen later.",
    "The arrays run until the oldest age class has left.",
]
_VARIANCES = {
    "manual": "the variance of Lady and Skalski (2025), with two misprints corrected",
    "full": "the model of Lady and Skalski (2025) and the full delta-method variance, which "
    "includes the covariance of the first array's count with its estimated detection probability",
}


def _sizes(released: Any) -> list[int]:
    """One release size, or 21 evenly spaced ones from "MIN:MAX"."""
    if not isinstance(released, str):
        return [check.count("released", released, least=1)]
    try:
        ends = [float(part) for part in released.split(":")]
    except ValueError:
        ends = []
    if len(ends) not in (1, 2) or (len(ends) == 2 and ends[0] >= ends[1]):
        raise ValueError(f"released ({released!r}) must be a number, or MIN:MAX with MIN below MAX")
    low, high = (check.count("released", end, least=1) for end in (ends[0], ends[-1]))
    return np.unique(np.linspace(low, high, 21).round().astype(int)).tolist()


def _result(study: method.Study, released: int, level: float, variance: str) -> a.Record:
    result = study.precision(released=released, level=level, variance=variance).to_dict()
    for name in method.VARIANCES:
        result[f"half_width_{name}"] = study.half_width(
            released=released, level=level, variance=name
        )
    result["expected_counts"] = study.expected_counts(released=released).to_numpy().tolist()
    result["notes"] = result.pop("notes")
    return result


def _planned(
    study: method.Study, sizes: list[int], level: float, variance: str, inputs: list[str]
) -> a.Answer:
    results = [_result(study, size, level, variance) for size in sizes]
    first, last = results[0], results[-1]
    shown = {
        "released": ("Released", ",d"),
        "half_width_full": (f"{a.percent(level)} half-width, full", ".4f"),
        "half_width_manual": (f"{a.percent(level)} half-width, manual", ".4f"),
        "seen_twice": ("Seen twice", ",.1f"),
    }
    tables = [a.result_table(results, [], shown)]
    headline = (
        f"With {first['released']:,} fish tagged, a cohort survival of {study.survival:g} is "
        f"estimated to ±{first['half_width']:.4f}"
    )
    notes = first["notes"]
    if len(sizes) == 1:
        expected = study.expected_counts(released=sizes[0]).map(display.rounded, digits=1)
        tables.append(display.table(expected.add_prefix("Seen at array ").rename_axis("Age class")))
    else:
        headline += f"; with {last['released']:,}, to ±{last['half_width']:.4f}"
        notes = [n if n in study.notes else f"At {sizes[0]:,} fish: {n}" for n in notes]

    def draw(plots: Any) -> None:
        ends = (sizes[0], sizes[-1]) if len(sizes) > 1 else (sizes[0] / 4, sizes[0] * 3)
        x = np.ceil(np.linspace(ends[0], ends[1], 200)).clip(1, check.MAX_FISH)
        ax = plots.axes("Fish tagged", f"Half-width of the {a.percent(level)} interval")
        for name in ("full", "manual"):
            ax.plot(x, study.half_width(released=x, level=level, variance=name), label=name)
        ax.plot(sizes, [result["half_width"] for result in results], "o", color=plots.GREY)
        ax.set_ylim(0)
        ax.legend(title="Variance")

    described = (
        f"cohort survival {study.survival:g}; proportions {list(study.proportions)}; detection "
        f"{list(study.detection)}; reach survival {list(map(list, study.reach_survival))}"
    )
    return a.Answer(
        headline=f"{headline} ({a.percent(level)} interval, {variance} variance).",
        results=results,
        tables=tables,
        notes=notes,
        inputs=[*inputs, f"The study has {described}."],
        assumptions=[*_ASSUMPTIONS, "The survivals, proportions and detection rates are guesses."],
        methods=(
            f"We computed the half-width of a {a.percent(level)} confidence interval for cohort "
            f"survival, for {len(study.proportions)} age classes and {len(study.detection)} "
            f"arrays, using {_VARIANCES[variance]}. {a.SOFTWARE}"
        ),
        references=[_references.TRIBUTARY],
        caption="The half-width under each variance. The points are the results in the table.",
        draw=draw,
    )


def _finished(counts: dict[str, Any], level: float) -> a.Answer:
    fit = method.estimate(**counts, level=level)
    shown = {"survival": ("Survival", ".4f"), "se": ("SE", ".4f"), "low": ("Low", ".4f")}
    shown |= {"high": ("High", ".4f"), "detection": ("First array's detection", ".4f")}
    return a.Answer(
        headline=(
            f"Cohort survival is {fit.survival:.3f} ({a.percent(level)} interval {fit.low:.3f} to "
            f"{fit.high:.3f})."
        ),
        results=[fit.to_dict()],
        tables=[a.result_table([fit.to_dict()], [], shown)],
        notes=list(fit.notes),
        inputs=[f"The counts are {', '.join(f'{k} {v:,.0f}' for k, v in counts.items())}."],
        assumptions=_ASSUMPTIONS,
        methods=(
            f"We estimated cohort survival using {_VARIANCES['full']}. The {a.percent(level)} "
            f"interval is on the log scale. {a.SOFTWARE}"
        ),
        references=[_references.TRIBUTARY],
        caption=f"Cohort survival with its {a.percent(level)} interval.",
        draw=lambda plots: plots.intervals(
            ["Estimate"], [fit.survival], [fit.low], [fit.high], "Cohort survival"
        ).set_xlim(0),
    )


def tributary(
    *,
    data: Any = None,
    released: int | str | None = None,
    half_width: float | None = None,
    level: float = 0.95,
    variance: str = "full",
    first_only: int | None = None,
    both: int | None = None,
    later_only: int | None = None,
) -> a.Answer:
    """Plan the study in the file ``data`` (or else the example), or estimate from three counts.

    ``released`` is a number, or a range written ``"MIN:MAX"``.

    Examples
    --------
    >>> round(tributary(released=1000, variance="manual").results[0]["half_width"], 4)
    0.2803
    """
    level = check.fraction("level", level)
    check.choice("variance", variance, method.VARIANCES)
    counts = {"first_only": first_only, "both": both, "later_only": later_only}
    if a.given(**counts):
        reason = "to estimate survival from counts"
        a.unused(
            reason,
            data=data,
            half_width=half_width,
            variance=None if variance == "full" else variance,
        )
        a.needed(reason, released=released, **counts)
        sizes = _sizes(released)
        return _finished({"released": sizes[0] if len(sizes) == 1 else released, **counts}, level)
    study = datasets.tributary_example() if data is None else reading.read_study(data)
    if data is None and half_width is None and released is None:
        released = 1000
    check.exactly(1, released=released, half_width=half_width)
    if half_width is not None:
        half_width = check.fraction("half_width", half_width)
        released = study.release_size(half_width=half_width, level=level, variance=variance)
    inputs = [] if data is None else [f"Read {file_name(data)}."]
    answer = _planned(study, _sizes(released), level, variance, inputs)
    example = "No study was given: this is the example of Lady and Skalski (2025)."
    return answer.as_example(example) if data is None else answer
