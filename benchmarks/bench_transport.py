"""The speed and memory of the T/C estimate."""

import resource
import sys
import warnings

import numpy as np
import statsmodels.api as sm
from _measure import best_times, report

from salmon_calc import datasets, simulation, transport
from salmon_calc.transport._regression import design_matrix

truth = simulation.Scenario.fitted_to(datasets.mcnary(), release_cv=0.42)

simulation.transport_studies(truth, studies=1_000_000, seed=1)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
    1 if sys.platform == "darwin" else 1024
)
met = [report("A million studies, peak memory over 1 GB", peak / 1e9, most=1)]

MANY, FEW = 48_000, 40
blocks, design = list(truth.blocks(MANY, seed=1)), design_matrix(28)


def ours() -> None:
    for block in blocks:
        simulation.fit_block(block, ["jackknife"], 0.95)


def glm() -> None:
    rt, nt, rc, nc = blocks[0]
    family = sm.families.Binomial(sm.families.links.Log())
    for i in range(FEW):
        adults = np.r_[nc[:, i], nt[:, i]]
        sm.GLM(np.c_[adults, np.r_[rc, rt][:, 0] - adults], design, family).fit().conf_int()


with warnings.catch_warnings(action="ignore"):
    fast, slow = best_times(ours, glm, rounds=9)
speed = (slow / FEW) / (fast / MANY)
met.append(report("A statsmodels GLM over the default estimate, time a study", speed, least=3000))

small, large = (
    simulation.Scenario(
        transport_released=5000, control_released=5000, control_rate=[0.002] * m, ratio=1.5
    ).draw(seed=1)
    for m in (1000, 10_000)
)
short, long = best_times(lambda: transport.estimate(small), lambda: transport.estimate(large))
met.append(report("10,000 batches over 1,000, time", long / short, most=15))
sys.exit(not all(met))
