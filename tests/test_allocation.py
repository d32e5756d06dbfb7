import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from salmon_calc import allocation, simulation

SARS = {"sar_transport": 0.012, "sar_inriver": 0.0096}
rates = st.floats(0.001, 0.99)


def double_sum(transported, inriver, sar_transport, sar_inriver, alpha):
    x, y = np.arange(1, transported + 1)[:, None], np.arange(1, inriver + 1)
    variance = (1 / x - 1 / transported) + (1 / y - 1 / inriver)
    rejects = np.log(x / transported / (y / inriver)) ** 2 > stats.chi2.isf(alpha, 1) * variance
    chance = stats.binom.pmf(x, transported, sar_transport) * stats.binom.pmf(
        y, inriver, sar_inriver
    )
    return chance[rejects].sum()


@given(st.integers(1, 300), st.integers(1, 300), rates, rates, st.sampled_from([0.3, 0.05, 1e-6]))
def test_exact_power_is_the_double_sum(transported, inriver, sar_transport, sar_inriver, alpha):
    arguments = dict(locals())
    assert allocation.split(**arguments).exact_power == pytest.approx(
        double_sum(**arguments), abs=1e-11
    )


@pytest.mark.parametrize(("released", "rate"), [(10**7, 0.4996), (10**10, 0.49998)])
def test_exact_power_tends_to_equation_8(released, rate):
    design = allocation.optimal(released=released, sar_transport=0.5, sar_inriver=rate)
    assert 0.1 < design.power < 0.9
    assert design.exact_power == pytest.approx(design.power, abs=1e-3) and not design.notes


def test_a_note_when_equation_8_is_unreliable():
    design = allocation.optimal(released=1000, sar_transport=0.01, sar_inriver=0.02)
    assert "exact power is 0.219" in design.notes[0]


@given(rates, rates, st.floats(0.01, 0.99))
def test_no_split_beats_the_optimum(sar_transport, sar_inriver, share):
    best = allocation.optimal(released=1000, sar_transport=sar_transport, sar_inriver=sar_inriver)
    variance = (1 / sar_transport - 1) / share + (1 / sar_inriver - 1) / (1 - share)
    assert best.se**2 <= variance / 1000 * (1 + 1e-12)


@given(st.floats(0.001, 0.3), st.sampled_from([0.5, 0.9, 1.2, 3]), st.floats(0.1, 0.99))
def test_a_size_is_the_smallest_that_reaches_the_target(rate, ratio, target):
    size = allocation.release_size(power=target, sar_transport=rate * ratio, sar_inriver=rate)
    spread = math.sqrt(1 / (rate * ratio) - 1) + math.sqrt(1 / rate - 1)
    reached = stats.ncx2.sf(
        stats.chi2.isf(0.05, 1), 1, np.array([size - 1, size]) * (math.log(ratio) / spread) ** 2
    )
    assert reached[0] < target <= reached[1]


@pytest.mark.parametrize("direction", ["above", "below"])
@pytest.mark.parametrize("share", [None, 0.3])
def test_the_detectable_ratio_has_the_wanted_power(direction, share):
    design = allocation.solve(
        released=20_000, power=0.9, sar_inriver=0.01, direction=direction, transport_fraction=share
    )
    assert design.power == pytest.approx(0.9) and (0.3 < design.ratio < 1) == (direction == "below")


@given(st.floats(1, 9), st.floats(1, 9), st.floats(20, 400), rates, rates)
def test_the_budget_split_beats_every_other(cost_t, cost_m, budget, sar_t, sar_m):
    design = allocation.within_budget(
        budget=budget,
        cost_transport=cost_t,
        cost_inriver=cost_m,
        sar_transport=sar_t,
        sar_inriver=sar_m,
    )
    t, m = np.meshgrid(np.arange(1, 400), np.arange(1, 400))
    variances = ((1 / sar_t - 1) / t + (1 / sar_m - 1) / m)[t * cost_t + m * cost_m <= budget]
    assert design.cost <= budget * (1 + 1e-12)
    assert design.se**2 <= variances.min() * (1 + 1e-12)


@pytest.mark.parametrize("release_cv", [0, 0.3, 0.42])
@pytest.mark.parametrize("batches", [10, 20, 40])
@pytest.mark.parametrize("sar_transport", [0.012, 0.015])
def test_planned_power_is_within_3_points_of_simulated(batches, release_cv, sar_transport):
    design = allocation.batched(
        batches=batches,
        batch_size=58_296 // batches,
        release_cv=release_cv,
        sar_transport=sar_transport,
        sar_inriver=0.0096,
    )
    scenario = simulation.Scenario(
        transport_released=design.batch_transported,
        control_released=design.batch_inriver,
        control_rate=[0.0096] * batches,
        ratio=sar_transport / 0.0096,
        release_cv=release_cv,
    )
    simulated = simulation.transport_studies(scenario, studies=10_000, seed=2)["jackknife"]
    assert design.power == pytest.approx(simulated.power, abs=0.03)


@pytest.mark.parametrize(
    ("known", "solved"), [({"batches": 80}, "batch_size"), ({"batch_size": 4000}, "batches")]
)
def test_a_batch_plan_is_the_smallest(known, solved):
    plan = allocation.batch_plan(power=0.8, release_cv=0.3, **known, **SARS)
    fewer = allocation.batched(
        release_cv=0.3, **known, **{solved: getattr(plan, solved) - 1}, **SARS
    )
    assert fewer.power < 0.8 <= plan.power


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (allocation.optimal, {"released": 0}, r"released \(0\) must be at least 2"),
        (allocation.optimal, {"released": 9, "sar_transport": -0.1}, r"sar_transport \(-0.1\)"),
        (allocation.optimal, {"released": 9, "alpha": 1}, r"alpha \(1\)"),
        (allocation.release_size, {"power": 0.8, "sar_transport": 0.0096}, "are equal"),
        (allocation.release_size, {"power": 0.04}, "must exceed alpha"),
        (allocation.release_size, {"power": 1}, "below 1"),
        (allocation.solve, {"released": 9, "power": 0.8}, "exactly 2"),
        (
            allocation.solve,
            {"released": 500, "power": 0.8, "sar_transport": None, "direction": "below"},
            "no ratio below 1",
        ),
        (
            allocation.batch_plan,
            {"power": 0.8, "batches": 10, "release_cv": 0.42},
            "only more batches",
        ),
        (allocation.batched, {"batches": 1, "batch_size": 9, "release_cv": 0}, r"batches \(1\)"),
        (
            allocation.within_budget,
            {"budget": 3, "cost_transport": 2, "cost_inriver": 2},
            "one fish in each",
        ),
    ],
)
def test_bad_input(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(**SARS | arguments)


def test_equal_sars_get_an_answer_and_a_note():
    design = allocation.optimal(released=10**6, sar_transport=0.01, sar_inriver=0.01)
    assert (
        design.power == pytest.approx(0.05) and design.cv == math.inf and "equal" in design.notes[0]
    )
