"""The likelihood of equation 14, for many studies at once.

Every array has a row for each batch and a column for each study; one study is one column.
``theta`` is the log of the T/C ratio. Each pass over the batches takes linear time.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import xlog1py, xlogy

from salmon_calc._checks import Floats

#: Given studies and a theta for each: a function that falls as theta rises, and how steeply.
Objective = Callable[["Likelihood", Floats, Any], tuple[Floats, Floats]]


class Likelihood:
    """Fish released (``r``) and adults (``n``), transported (``t``) and control (``c``)."""

    def __init__(self, rt: Floats, nt: Floats, rc: Floats, nc: Floats) -> None:
        self.rt, self.nt, self.rc, self.nc = rt, nt, rc, nc
        self.adults = nt + nc
        self.rate_t, self.rate_c = nt / rt, nc / rc
        # The parts of equation 15 and of the weights that do not depend on the ratio.
        self._with_tau, self._without_tau = nc + rt, nt + rc
        self._lost = 4 * (rt - nt) * (rc - nc)
        self._per_t, self._per_c = 1 / rt, 1 / rc
        self._per_both = self._per_t + self._per_c

    def studies(self, which: Any) -> "Likelihood":
        """Some of the studies. A single column of release sizes is shared by all of them."""
        rt, rc = (r if r.shape[1] == 1 else r[:, which] for r in (self.rt, self.rc))
        return Likelihood(rt, self.nt[:, which], rc, self.nc[:, which])

    @cached_property
    def totals(self) -> tuple[Floats, Floats]:
        """Transported and control adults in each study."""
        return self.nt.sum(0), self.nc.sum(0)

    @cached_property
    def informative(self) -> Any:
        """How many batches of each study have an adult."""
        return np.count_nonzero(self.adults, axis=0)

    def transport_rate(self, tau: Floats) -> Floats:
        """tau times the smaller root of equation 15, in a form that loses no digits."""
        scaled = tau * self._with_tau
        root = scaled - self._without_tau
        root *= root
        root += tau * self._lost
        np.sqrt(root, out=root)
        root += scaled
        root += self._without_tau
        return np.divide(2 * tau * self.adults, root, out=root)

    def scores(self, theta: Floats) -> tuple[Floats, Floats]:
        """Each batch's efficient score for theta, and its expected information."""
        tau = np.exp(theta)
        rate = self.transport_rate(tau)
        spread = tau * self._per_c
        spread += self._per_t
        spread -= rate * self._per_both
        # It is zero only at tau = 1, in a batch where every fish of both arms returned.
        np.maximum(spread, 1e-12 * self._per_both * np.minimum(tau, 1), out=spread)
        score = self.rate_t - tau * self.rate_c
        score /= spread
        rate /= spread
        return score, rate

    def _log_likelihood(self, rate_t: Floats, rate_c: Floats) -> Floats:
        transported = xlogy(self.nt, rate_t) + xlog1py(self.rt - self.nt, -rate_t)
        return (transported + xlogy(self.nc, rate_c) + xlog1py(self.rc - self.nc, -rate_c)).sum(0)

    def rates(self, theta: Floats) -> tuple[Floats, Floats]:
        """The transported and control return rates that fit best at this theta."""
        tau = np.exp(theta)
        rate = self.transport_rate(tau)
        return np.minimum(rate, 1), np.minimum(rate / tau, 1)

    def deviance(self, theta: Floats) -> Floats:
        """Equation 17: twice the shortfall in log-likelihood from the saturated model."""
        return 2 * (self._saturated - self._log_likelihood(*self.rates(theta)))

    @cached_property
    def _saturated(self) -> Floats:
        return self._log_likelihood(self.rate_t, self.rate_c)

    @cached_property
    def mantel_haenszel(self) -> tuple[Floats, Floats]:
        """The numerator and denominator of the Mantel–Haenszel ratio."""
        weight = 1 / self._per_both
        return (weight * self.rate_t).sum(0), (weight * self.rate_c).sum(0)

    @cached_property
    def start(self) -> Floats:
        """A finite theta near the estimate, even where an arm has no adults."""
        above, below = self.mantel_haenszel
        share = (self._per_t / self._per_both).mean(0)
        return np.log(
            np.where(above > 0, above, share / 2) / np.where(below > 0, below, (1 - share) / 2)
        )

    @cached_property
    def theta(self) -> Floats:
        """The maximum likelihood estimate: infinite where one arm has no adults."""

        def score(studies: Likelihood, theta: Floats, _: Any) -> tuple[Floats, Floats]:
            value, information = studies.scores(theta)
            return value.sum(0), np.minimum(information.sum(0), sum(studies.totals))

        transported, control = self.totals
        estimate = np.where(control == 0, np.inf, -np.inf)
        finite = (transported > 0) & (control > 0)
        estimate[finite] = self.root(score, self.start, finite)
        return estimate

    @cached_property
    def finite_theta(self) -> Floats:
        """The estimate, with a ratio of e^±60 standing in for infinity and zero."""
        return np.clip(self.theta, -60, 60)

    @cached_property
    def fitted_scores(self) -> tuple[Floats, Floats]:
        """:meth:`scores` at the estimate."""
        return self.scores(self.finite_theta)

    @cached_property
    def pearson(self) -> Floats:
        """Each batch's part of Pearson's X² at the estimate."""
        score, information = self.fitted_scores
        return score**2 / np.where(information > 0, information, 1)

    def root(
        self,
        objective: Objective,
        start: Floats,
        wanted: Any,
        low: Any = -np.inf,
        high: Any = np.inf,
    ) -> Floats:
        """Where ``objective`` is zero, for the ``wanted`` studies, between ``low`` and ``high``.

        Secant steps, with bisection when they stray. Finished studies drop out in groups.
        """
        index = np.flatnonzero(wanted)
        x, low, high = (np.broadcast_to(item, start.shape)[index] for item in (start, low, high))
        studies = self if index.size == start.size else self.studies(index)
        roots, done = np.empty(start.shape), np.zeros(index.size, dtype=bool)
        last_x = last_value = x
        for turn in range(300):
            if done.all():
                return roots[wanted]
            if done.mean() > 0.6:
                studies = studies.studies(~done)
                state = (index, x, low, high, last_x, last_value, done)
                index, x, low, high, last_x, last_value, done = (item[~done] for item in state)
            value, steepness = objective(studies, x, index)
            low, high = np.where(value > 0, x, low), np.where(value < 0, x, high)
            with np.errstate(divide="ignore", invalid="ignore"):
                secant = (last_value - value) / (x - last_x)
                steepness = np.where((secant > 0) & (secant < np.inf), secant, steepness)
                step = np.clip(np.where(value == 0, 0, value / steepness), -4, 4)
                middle = (low + high) / 2
            slow = turn > 10 and turn % 2
            stray = ((x + step < low) | (x + step > high) | slow) & np.isfinite(middle)
            step = np.where(done, 0, np.where(stray, middle - x, step))
            last_x, last_value, x = x, value, x + step
            roots[index] = x
            done = abs(step) < 1e-9
        raise RuntimeError("the search for the ratio did not converge")
