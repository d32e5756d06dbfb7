"""How much the batches differ: each one's ratio, a test of a common ratio, and the release CV."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize_scalar
from scipy.special import chdtrc, chdtri, polygamma

from salmon_calc import _checks as check
from salmon_calc._results import Result
from salmon_calc.transport import _intervals
from salmon_calc.transport._likelihood import Likelihood
from salmon_calc.transport._table import Table, paired

_LARGEST_CV = 3.0


@dataclass(frozen=True, kw_only=True, repr=False)
class Homogeneity(Result):
    """Pearson's test that one ratio fits every batch, on one df fewer than informative batches."""

    statistic: float
    df: int
    p_value: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Variation(Result):
    """The CV of a release's true return rate, with its confidence limits."""

    release_cv: float
    low: float
    high: float
    level: float
    batches: int


def _residual_df(table: Table) -> int:
    used = int(table.counts.informative[0])
    if used < 2:
        raise ValueError(f"batches must include at least 2 with both arms and an adult; got {used}")
    return used - 1


def common_ratio_test(table: Table) -> Homogeneity:
    """:func:`homogeneity`, for a table that has been checked."""
    data, df = table.counts, _residual_df(table)
    parts = data.pearson[:, 0]
    p_value, notes = float(chdtrc(df, parts.sum())), []
    if p_value < 0.05:
        shown = "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"
        notes.append(
            f"One ratio does not fit all batches (X² = {parts.sum():.1f} on {df} df, {shown}); "
            f"batch {table.labels[parts.argmax()]} departs most. Read the estimate as an average."
        )
    information = data.fitted_scores[1][data.adults > 0]
    if np.mean(information < 0.1) > 0.2:
        notes.append("Many batches expect almost no adults in one arm, so the p-value is rough.")
    return Homogeneity(statistic=float(parts.sum()), df=df, p_value=p_value, notes=tuple(notes))


def homogeneity(batches: pd.DataFrame) -> Homogeneity:
    """Test whether the batches differ by more than binomial variation around one ratio.

    Examples
    --------
    >>> from salmon_calc import datasets
    >>> test = homogeneity(datasets.mcnary())
    >>> round(test.statistic, 1), test.df
    (49.6, 26)
    """
    return common_ratio_test(paired(batches))


def _apart(data: Likelihood) -> Likelihood:
    """Each informative batch of one study as a study of its own."""
    used = data.adults[:, 0] > 0
    return Likelihood(*(part[used].T for part in (data.rt, data.nt, data.rc, data.nc)))


def _misfit(apart: Likelihood, theta: float, cv: float) -> float:
    """Minus twice the restricted log-likelihood of a release CV."""
    variance = 2 * polygamma(1, 1 / max(cv, 1e-6) ** 2)

    def penalised(logs: check.Floats) -> float:
        return apart.deviance(logs).sum() + logs.size * logs.var() / variance

    # The batches' most probable log ratios, by Fisher scoring with step halving.
    logs = np.full(apart.nt.size, theta)
    for _ in range(200):
        score, information = (part[0] for part in apart.scores(logs))
        shrink, working = 1 / (1 + variance * information), score + information * logs
        centre = shrink @ working / (shrink @ information)
        step = centre + variance * shrink * (working - information * centre) - logs
        step /= max(1, abs(step).max())
        now = penalised(logs)
        while penalised(logs + step) > now and abs(step).max() > 1e-8:
            step /= 2
        logs += step
        if abs(step).max() < 1e-7:
            break
    return penalised(logs) - np.log(shrink).sum() + math.log(shrink @ information)


def release_variation(batches: pd.DataFrame, level: float = 0.95) -> Variation:
    """Estimate from a pilot study the ``release_cv`` that ``allocation.batched`` needs.

    Each batch has its own log ratio, normal around the common one, with the variance that gamma
    noise of this CV in both arms would give. The estimate and its limits come from the restricted
    likelihood, by Laplace's approximation. A CV above 3 is reported as infinite.

    Examples
    --------
    >>> from salmon_calc import datasets
    >>> variation = release_variation(datasets.mcnary())
    >>> variation.low < 0.42 < variation.high
    True
    """
    table, level = paired(batches), check.fraction("level", level)
    data, df = table.counts, _residual_df(table)
    if not np.isfinite(data.theta[0]):
        raise ValueError("batches must have adults in both arms to show variation; one arm has 0")
    misfit = partial(_misfit, _apart(data), data.theta[0])
    inside = minimize_scalar(misfit, bounds=(0, _LARGEST_CV), method="bounded").x
    best = min((0.0, _LARGEST_CV, inside), key=misfit)
    cut = misfit(best) + chdtri(1, 1 - level)
    ends = (
        end if misfit(end) <= cut else brentq(lambda cv: misfit(cv) - cut, best, end, xtol=1e-7)
        for end in (0.0, _LARGEST_CV)
    )
    cv, low, high = (float(cv) if cv < _LARGEST_CV else math.inf for cv in (best, *ends))
    notes = [*table.notes, *table.empty_notes]
    if cv == 0:
        notes.append(
            "The batches vary no more than binomial counts do. That does not show that the CV "
            "is 0: plan with the upper limit too."
        )
    if high == math.inf:
        notes.append("These batches are too few or too small to put an upper limit on the CV.")
    return Variation(
        release_cv=cv, low=low, high=high, level=level, batches=df + 1, notes=tuple(notes)
    )


def batch_ratios(batches: pd.DataFrame, level: float = 0.95) -> pd.DataFrame:
    """Each informative batch's own ratio, Koopman's limits, and its share of the information.

    Examples
    --------
    >>> from salmon_calc import datasets
    >>> list(batch_ratios(datasets.mcnary()).columns)
    ['batch', 'ratio', 'low', 'high', 'weight']
    """
    table, level = paired(batches), check.fraction("level", level)
    data = table.counts
    used = data.adults[:, 0] > 0
    ratio, low, high = np.exp(_intervals.score(_apart(data), level))
    information = data.fitted_scores[1][used, 0]
    return pd.DataFrame(
        {
            "batch": table.labels[used],
            "ratio": ratio,
            "low": low,
            "high": high,
            "weight": information / information.sum(),
        }
    )
