import pytest
import sympy as sp

from salmon_calc import symbolic

x, y = sp.symbols("x y", positive=True)


def test_a_wrong_equation_fails():
    with pytest.raises(AssertionError, match="differ by"):
        symbolic.confirm(sp.diff(x**3, x), 2 * x**2)


def test_a_wrong_package_value_fails():
    with pytest.raises(AssertionError, match="package gives"):
        symbolic.agrees(x**2, {x: 3}, 9.000001)


def test_the_delta_method_is_exact_for_a_difference():
    assert symbolic.delta_method(x - y, {x: 1, y: 2}, sp.Matrix([[4, 1], [1, 9]])) == 4 + 9 - 2
