"""Recomputations for Townsend and Skalski (2000)."""

import inspect
from collections.abc import Iterator
from itertools import count, islice
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtri, expit, logit

from salmon_calc import _checks as check
from salmon_calc import datasets, transport
from salmon_calc._sizing import critical_z
from salmon_calc.ledger._cell import Cell, Cells, row
from salmon_calc.transport._intervals import critical_t, profile, stretched_profile
from salmon_calc.transport._regression import anova, design_matrix, deviance
from salmon_calc.transport._table import paired

#: Each model's analysis-of-deviance table, and its table of coefficients.
_TABLES = {
    "arcsine": (3, 4),
    "empirical-logit": (6, 7),
    "logit": (9, 10),
    "poisson": (11, 12),
    "log": (13, 14),
}


def _example() -> Cells:
    fish = datasets.origin_example().set_index(["origin", "group"])
    fish["all_recoveries"] = fish.drop(columns="released").sum(axis=1)
    pooled = fish.groupby("group").sum()
    cells: Cells = {}
    for label, groups, site in (
        ("hatchery recoveries over all released", pooled, "hatchery"),
        ("hatchery-origin fish", fish.loc["hatchery"], "all_recoveries"),
        ("all recoveries", pooled, "all_recoveries"),
    ):
        rate = groups[site] / groups["released"]
        cells |= row("Example 1", label, {"T/C": rate["transport"] / rate["control"]})
    for site in fish:
        values = {" ".join(key): value for key, value in fish[site].items()}
        values |= pooled[site].add_prefix("all ").to_dict()
        cells |= row("Table 1", site.replace("_", " ").replace("indian", "Indian"), values)
    return cells


def _table_2(batches: pd.DataFrame) -> Cells:
    cells: Cells = {}
    for label, part in [("all years", batches), *batches.groupby("year")]:
        combined, averaged = (transport.estimate(part, name) for name in ("combined", "averaged"))
        used = averaged.batches
        sd = np.log(averaged.high / averaged.ratio) / critical_t(used - 1, 0.95) * np.sqrt(used)
        why = "Use the SD of the log ratios in equation 2, in place of the SE of their mean."
        if label == 1987:
            why = "For 1987, use the SD, and also take t on 9 df, though the year has 8 batches."
        # Equation 1 is written with 1.96, where the package takes the exact quantile.
        printed_z = (combined.high / combined.ratio) ** (1.96 / critical_z(0.05))
        factor = np.exp(critical_t(9 if label == 1987 else used - 1, 0.95) * sd)
        values = {
            "combined": combined.ratio,
            "combined low": combined.ratio / printed_z,
            "combined high": combined.ratio * printed_z,
            "averaged": averaged.ratio,
            "averaged low": Cell(averaged.low, averaged.ratio / factor, why),
            "averaged high": Cell(averaged.high, averaged.ratio * factor, why),
        }
        no_control = part["control_adults"] == 0
        left_out = {
            "batches left out": len(part) - used,
            "no control adults": no_control.sum(),
            "no transported adults, of the rest": (
                part["transport_adults"][~no_control] == 0
            ).sum(),
        }
        cells |= row("Table 2", str(label), values) | row("Table 2 note", str(label), left_out)
    return cells


def _iterations(method: str, design: Any, released: Any, adults: Any) -> Iterator[float]:
    """The deviance after each round of reweighted least squares."""
    poisson = method == "poisson"
    mean = adults + 0.167 * (adults == 0) if poisson else released * (adults + 0.5) / (released + 1)
    while True:
        rate = mean / released
        variance = mean if poisson else mean * (1 - rate)
        linear, slope = (logit(rate), variance) if method == "logit" else (np.log(rate), mean)
        weight, working = slope / np.sqrt(variance), linear + (adults - mean) / slope
        linear = design @ np.linalg.lstsq(design * weight[:, None], working * weight)[0]
        mean = released * (expit(linear) if method == "logit" else np.exp(linear))
        yield deviance(method, released, adults, mean)


def stopped_deviances(method: str, iterations: int = 12) -> pd.DataFrame:
    """The McNary deviances of a GLM, with and without transport, if its fit is stopped early.

    Examples
    --------
    >>> stopped_deviances("logit").loc[7].round(4).tolist()
    [67.3903, 54.555]
    """
    check.choice("method", method, ("logit", "poisson", "log"))
    data = paired(datasets.mcnary()).counts
    released, adults = np.r_[data.rc, data.rt][:, 0], np.r_[data.nc, data.nt][:, 0]
    design = design_matrix(len(data.nt))
    paths = {
        name: list(islice(_iterations(method, columns, released, adults), iterations))
        for name, columns in (("batch only", design[:, :-1]), ("batch and transport", design))
    }
    return pd.DataFrame(paths, index=pd.RangeIndex(1, iterations + 1, name="iteration"))


def _anova(fit: transport.Regression) -> Cells:
    stop = {"logit": 7, "poisson": 6}.get(fit.method)
    stopped, why = None, ""
    if stop:
        blocked, error = stopped_deviances(fit.method).loc[stop]
        stopped = anova(fit.anova.loc["total", "deviance"], blocked, error, fit.df + 1)
        means = stopped["mean deviance"].round(4)
        stopped["F"] = means / means["error"]
        why = (
            f"Stop the fit after {stop} iterations, before batch 4's coefficient has run to −∞, "
            "and take F from mean deviances rounded to four decimals."
        )
    elif fit.method == "log":
        why = "Probably a fit that stopped early, but we found no stopping point that gives it."
    table = f"Table {_TABLES[fit.method][0]}"
    return {
        (table, source, column): Cell(
            value, None if stopped is None else stopped.loc[source, column], why
        )
        for source, values in fit.anova.iterrows()
        for column, value in values.items()
    }


def _regression(fit: transport.Regression) -> Cells:
    cells = _anova(fit) | row("Table 17", fit.method, {"r²": fit.r_squared, "RSS": fit.rss})
    effect = {"coefficient": fit.coefficient, "SE": fit.se, "t": fit.t}
    limits = {"T/C": fit.ratio, "low": fit.low, "high": fit.high}
    if fit.method == "logit":
        rounded_t = np.exp(fit.coefficient - round(float(critical_t(fit.df, 0.95)), 4) * fit.se)
        limits["low"] = Cell(fit.low, rounded_t, "Round t to 2.0518, as the report's text does.")
    number = _TABLES[fit.method][1]
    cells |= row(f"Table {number}", "treatment", effect | limits)
    if np.ndim(fit.ratio) == 0:
        return cells | row("Table 18", fit.method, limits)
    for label, i in (("smallest", fit.ratio.argmin()), ("largest", fit.ratio.argmax())):
        values = {"batch": fit.labels[i]} | {name: value[i] for name, value in limits.items()}
        cells |= row(f"Table {number + 1}", label, values)
        why = "Order the limits as those of the coefficient are. Table 8 sorts them, as we do."
        low, high = values["low"], values["high"]
        values |= {"low": Cell(low, high, why), "high": Cell(high, low, why)}
        cells |= row("Table 18", f"{fit.method} {label}", values)
    return cells


def stepped_half_width(batches: pd.DataFrame, step: float = 0.01) -> float:
    """Our conjecture for Table 15: step out on both sides at once until either side rejects.

    Examples
    --------
    >>> round(stepped_half_width(datasets.mcnary()), 4)
    0.3
    """
    step = check.positive("step", step)
    ratio, cut = transport.estimate(batches).ratio, chdtri(1, 0.05)
    widths = (step * steps for steps in count(1))
    return next(w for w in widths if transport.profile(batches, [ratio - w, ratio + w]).max() > cut)


def _likelihood(batches: pd.DataFrame) -> Cells:
    data = paired(batches).counts
    error, df = data.deviance(data.theta)[0], len(batches) - 1
    half_width = stepped_half_width(batches)
    cells: Cells = {}
    for table, label, interval, width, why in (
        (
            "Table 15",
            "mle",
            profile,
            half_width,
            "The printed interval is symmetric, which a profile interval is not. Stepping out "
            "by 0.01 until either side rejects comes close; that route is a conjecture.",
        ),
        (
            "Table 16",
            "mle adjusted",
            stretched_profile,
            half_width * np.sqrt(error / (df - 1)),
            "The report stretches its interval by the root of deviance/26. It starts from Table "
            "15's symmetric limits, and we start from the true profile limits.",
        ),
    ):
        ratio, low, high = np.exp(interval(data, 0.95))[:, 0]
        values = {
            "T/C": ratio,
            "low": Cell(low, ratio - width, why),
            "high": Cell(high, ratio + width, why),
        }
        cells |= row(table, label, values) | row("Table 18", label, values)
    rate_t, rate_c = data.rates(data.theta)
    rss = ((data.nt - data.rt * rate_t) ** 2 + (data.nc - data.rc * rate_c) ** 2).sum()
    why = "Count 55 − 29 = 26 residual df. There are 56 releases, so the GLMs' tables have 27."
    text = {
        "MLE deviance": error,
        "MLE residual df": Cell(df, df - 1, why),
        "MLE scale": Cell(error / df, error / (df - 1), why),
        "MLE root scale": Cell(np.sqrt(error / df), np.sqrt(error / (df - 1)), why),
    }
    return cells | row("Table 17", "mle", {"RSS": rss}) | _text(text)


def _text(values: dict[str, Any]) -> Cells:
    return {
        key: cell
        for label, value in values.items()
        for key, cell in row("Text", label, {"value": value}).items()
    }


def _prose(fits: dict[str, transport.Regression]) -> Cells:
    empirical = fits["empirical-logit"]
    batch_4 = empirical.releases.query("batch == 4").set_index("arm")
    per_million = 1e6 * batch_4["fitted"] / batch_4["released"]
    ratios = [fits[method].ratio for method in ("logit", "poisson", "log")]
    text = {
        "t on 27 df": critical_t(empirical.df, 0.95),
        "releases with no adults": (empirical.releases["adults"] == 0).sum(),
        "empirical-logit odds ratio": np.exp(empirical.coefficient),
        "batch 4 control rate, per million": per_million["control"],
        "batch 4 transport rate, per million": per_million["transport"],
        "deviance explained, %": 100 * np.mean([fit.r_squared for fit in fits.values()]),
        "arcsine extra RSS, %": 100 * (fits["arcsine"].rss / fits["log"].rss - 1),
        "empirical-logit extra RSS, %": 100 * (empirical.rss / fits["log"].rss - 1),
        "smallest GLM or MLE ratio": min(ratios),
        "largest GLM or MLE ratio": max(ratios),
    }
    constant = inspect.signature(transport.regression).parameters["constant"].default
    caption = Cell(constant, why="The caption says 0.05; the text and Tables 6 to 8 use 0.5.")
    return _text(text) | row("Figure 2", "recommended constant", {"value": caption})


def cells() -> Cells:
    """Every table and every computed number in the text, from Tables 1 and A1."""
    batches = datasets.mcnary()
    fits = {method: transport.regression(batches, method) for method in _TABLES}
    found = _example() | _table_2(batches) | _likelihood(batches) | _prose(fits)
    for fit in fits.values():
        found |= _regression(fit)
    return found
