"""How many fish to tag, and how to split them."""

from dataclasses import replace
from typing import Any

import numpy as np

from salmon_calc import _checks as check
from salmon_calc import allocation as method
from salmon_calc import display, reading, transport
from salmon_calc.allocation._equations import whole_fish
from salmon_calc.answers import _answer as a
from salmon_calc.answers import _references
from salmon_calc.reading._files import file_name

_ASSUMPTIONS = [
    "The SARs are guesses. Lower SARs, or a ratio nearer 1, need more fish.",
    "Fish return independently, and every returning adult is detected.",
    "The test is two-sided, on the log of the ratio of the SARs.",
]
_NO_VARIATION = (
    "This design assumes no variation between releases. With any, the power is lower: give "
    "a release CV, or a pilot study's counts."
)
_ROWS = {
    "batches": ("Batches", ",d"),
    "batch_transported": ("Transported in a batch", ",d"),
    "batch_inriver": ("In-river in a batch", ",d"),
    "released": ("Smolts in all", ",d"),
    "transported": ("Transported", ",.1f"),
    "inriver": ("In-river", ",.1f"),
    "transport_fraction": ("Fraction transported", ".4f"),
    "sar_transport": ("SAR, transported", ".4g"),
    "sar_inriver": ("SAR, in-river", ".4g"),
    "release_cv": ("CV between releases", ".3f"),
    "delta": ("Log ratio", ".4f"),
    "se": ("SE of the log ratio", ".4f"),
    "binomial_se": ("SE with no variation between releases", ".4f"),
    "cv": ("CV of the log ratio", ".4f"),
    "power": ("Power", ".4f"),
    "exact_power": ("Exact power", ".4f"),
    "power_ceiling": ("Power with unlimited fish", ".4f"),
    "cost": ("Cost", ",.2f"),
}


def _draw(plots: Any, design: Any) -> None:
    rates = {name: getattr(design, name) for name in ("sar_transport", "sar_inriver", "alpha")}
    if isinstance(design, method.Design):
        at, label = design.released, "Smolts tagged, both arms"
        x = np.ceil(np.linspace(0.02, 2.5, 200) * at).clip(2, check.MAX_FISH)
        y = method.power(released=x, transport_fraction=design.transport_fraction, **rates)
    else:
        at, label = design.batches, f"Batches of {design.batch_size:,} smolts"
        x = np.unique(np.linspace(2, min(2.5 * at, check.MAX_FISH), 60).astype(int))
        rates |= {"batch_size": design.batch_size, "release_cv": design.release_cv}
        share = design.batch_transported / design.batch_size
        y = [method.batched(batches=m, transport_fraction=share, **rates).power for m in x]
    ax = plots.axes(label, "Power")
    ax.plot(x, y)
    ax.plot(at, design.power, "o", color=plots.ORANGE, markersize=8)
    ax.set_ylim(0, 1.02)


def _answer(design: Any, cost: float | None, notes: list[str], inputs: list[str]) -> a.Answer:
    result = design.to_dict() | {"cost": cost, "notes": [*design.notes, *notes]}
    ratio = design.sar_transport / design.sar_inriver
    if isinstance(design, method.Design):
        transported, inriver = whole_fish(design.released, design.transport_fraction)
        plan = f"{design.released:,} smolts, {transported:,} transported and {inriver:,} in-river"
        how = (
            "by the large-sample formula of Hinrichsen (2022), and checked it by summing over "
            "both binomials"
        )
        exact = f" (exact power {design.exact_power:.3f})"
        result["notes"].append(_NO_VARIATION)
    else:
        plan = (
            f"{design.batches:,} batches of {design.batch_size:,} smolts, each with "
            f"{design.batch_transported:,} transported and {design.batch_inriver:,} in-river"
        )
        how = (
            "for a jackknife analysis over batches, adding variation between releases with a CV of "
            f"{design.release_cv:.3g} to the binomial variance of Hinrichsen (2022)"
        )
        exact = ""
    rows = {
        text: format(result[name], spec)
        for name, (text, spec) in _ROWS.items()
        if result.get(name) is not None
    }
    return a.Answer(
        headline=(
            f"With {plan}, the power to detect a ratio of {a.figures(ratio)} is "
            f"{design.power:.3f}{exact}."
        ),
        results=[result],
        tables=[display.table({"Quantity": list(rows), "Value": list(rows.values())})],
        notes=result["notes"],
        inputs=inputs,
        assumptions=_ASSUMPTIONS,
        methods=(
            f"We planned for {plan}, at SARs of {design.sar_transport:.3g} (transported) and "
            f"{design.sar_inriver:.3g} (in-river). We computed the power of a two-sided test of "
            f"size {design.alpha:g} {how}. {a.SOFTWARE}"
        ),
        references=[_references.ALLOCATION],
        caption="Power rises as the study grows, at this split. The point is this design.",
        draw=lambda plots: _draw(plots, design),
    )


def _pilot(data: Any, options: dict[str, Any]) -> tuple[float, list[str], list[str]]:
    """The release CV of a pilot study, with notes and what was read."""
    counts = reading.read_batches(data, **options)
    try:
        found = transport.release_variation(counts.table)
        check.positive("the release CV", found.release_cv, zero=True)
    except ValueError as error:
        raise ValueError(f"{file_name(data)}: {error}") from None
    note = (
        f"The pilot's {found.batches:,} informative batches give a release CV of "
        f"{found.release_cv:.2f} (95% interval {found.low:.2f} to {found.high:.2f}). "
        "Try the upper limit too."
    )
    return found.release_cv, [note, *found.notes], list(counts.notes)


def _in_batches(
    known: dict[str, Any], costs: dict[str, Any], sizes: dict[str, Any], release_cv: float
) -> method.BatchDesign:
    batches, batch_size = sizes["batches"], sizes["batch_size"]
    a.needed("with variation between releases", sar_transport=known["sar_transport"])
    if sizes["power"] is not None:
        a.unused("with power and batches", released=sizes["released"], budget=sizes["budget"])
        return method.batch_plan(
            power=sizes["power"],
            batches=batches,
            batch_size=batch_size,
            release_cv=release_cv,
            **known,
        )
    a.needed("with variation between releases, unless power is", batches=batches)
    check.exactly(1, batch_size=batch_size, released=sizes["released"], budget=sizes["budget"])
    batches = check.count("batches", batches, least=2)
    if sizes["released"] is not None:
        batch_size = check.count("released", sizes["released"], least=2 * batches) // batches
    elif sizes["budget"] is not None:
        rates = {name: known[name] for name in ("sar_transport", "sar_inriver", "alpha")}
        each = check.positive("budget", sizes["budget"]) / batches
        one = method.within_budget(budget=each, **costs, **rates)
        batch_size, known = one.released, known | {"transport_fraction": one.transport_fraction}
    design = method.batched(batches=batches, batch_size=batch_size, release_cv=release_cv, **known)
    if spare := (sizes["released"] or design.released) - design.released:
        note = f"Equal batches leave {spare:,.0f} of the smolts untagged."
        return replace(design, notes=(*design.notes, note))
    return design


def allocation(
    *,
    sar_transport: float | None = None,
    sar_inriver: float | None = None,
    released: int | None = None,
    power: float | None = None,
    alpha: float = 0.05,
    transport_fraction: float | None = None,
    direction: str = "above",
    budget: float | None = None,
    cost_transport: float | None = None,
    cost_inriver: float | None = None,
    release_cv: float | None = None,
    batches: int | None = None,
    batch_size: int | None = None,
    data: Any = None,
    batch: Any = None,
    sheet: str | int | None = None,
    columns: Any = None,
    arms: Any = None,
    encoding: str | None = None,
    thousands: str | None = None,
) -> a.Answer:
    """Solve for the release size, the power or the detectable ratio, whichever is missing.

    ``data`` is a pilot study's file, from which ``release_cv`` is estimated. With neither SAR,
    the answer is for the example's.

    Examples
    --------
    >>> allocation(sar_transport=0.012, sar_inriver=0.0096, power=0.8).results[0]["released"]
    58296
    """
    sizes: dict[str, Any] = {"released": released, "power": power, "budget": budget}
    sizes |= {"batches": batches, "batch_size": batch_size}
    example = sar_transport is None and sar_inriver is None
    if example:
        sar_transport, sar_inriver = 0.01, 0.02
        sizes["released"] = released if a.given(**sizes) else 1000
    a.needed("to plan a comparison", sar_inriver=sar_inriver)
    check.choice("direction", direction, ("above", "below"))
    if sar_transport is not None and direction == "below":
        raise ValueError("direction cannot be used with sar_transport, which fixes the ratio")
    rates: dict[str, Any] = {"sar_transport": sar_transport, "sar_inriver": sar_inriver}
    costs: dict[str, Any] = {"cost_transport": cost_transport, "cost_inriver": cost_inriver}
    prices = None
    if budget is not None:
        a.unused(
            "with a budget", released=released, power=power, transport_fraction=transport_fraction
        )
    if a.given(budget=budget, **costs):
        a.needed("to cost a design", sar_transport=sar_transport, **costs)
        prices = np.array([check.positive(name, cost) for name, cost in costs.items()])
        if transport_fraction is None and released is None:
            transport_fraction = method.best_fraction(cost_ratio=prices[0] / prices[1], **rates)
    known: dict[str, Any] = rates | {"alpha": alpha, "transport_fraction": transport_fraction}
    options = a.given(
        batch=batch, sheet=sheet, columns=columns, arms=arms, encoding=encoding, thousands=thousands
    )
    notes, inputs = list[str](), list[str]()
    if data is None:
        a.unused("without a pilot study's file", **options)
    else:
        a.unused("with a pilot study's file", release_cv=release_cv)
        release_cv, notes, inputs = _pilot(data, options)
    design: Any
    if release_cv is not None:
        design = _in_batches(known, costs, sizes, release_cv)
        fish = design.batches * design.batch_transported, design.batches * design.batch_inriver
    else:
        a.unused("without release_cv or a pilot study", batches=batches, batch_size=batch_size)
        if budget is None:
            design = method.solve(
                released=sizes["released"], power=power, direction=direction, **known
            )
        else:
            design = method.within_budget(budget=budget, alpha=alpha, **costs, **rates)
        fish = whole_fish(design.released, design.transport_fraction)
    answer = _answer(design, None if prices is None else float(prices @ fish), notes, inputs)
    note = "No SARs were given: these are the defaults of Hinrichsen (2022)."
    return answer.as_example(note) if example else answer
