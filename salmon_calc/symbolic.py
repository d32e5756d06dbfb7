"""Checks for derivations. Each raises AssertionError, and so stops the notebook, when it fails."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

__all__ = ["agrees", "confirm", "delta_method", "multinomial_covariance"]


def delta_method(
    function: sp.Expr, means: Mapping[sp.Symbol, Any], covariance: sp.Matrix
) -> sp.Expr:
    """The first-order variance of ``function``: gradient × covariance × gradient, at the means.

    Examples
    --------
    >>> x, mu, v = sp.symbols("x mu v", positive=True)
    >>> delta_method(sp.log(x), {x: mu}, sp.diag(v))
    v/mu**2
    """
    gradient = sp.Matrix([function]).jacobian(list(means)).subs(means, simultaneous=True)
    return sp.factor((gradient * covariance * gradient.T)[0])


def multinomial_covariance(trials: Any, chances: Sequence[Any]) -> sp.Matrix:
    """The covariance of the counts in some cells of a multinomial.

    Examples
    --------
    >>> multinomial_covariance(4, [sp.S.Half])
    Matrix([[1]])
    """
    column = sp.Matrix(chances)
    return trials * (sp.diag(*chances) - column * column.T)


def confirm(derived: sp.Expr, stated: sp.Expr) -> sp.Expr:
    """Return ``stated`` if SymPy can show that ``derived`` equals it.

    Examples
    --------
    >>> x = sp.Symbol("x")
    >>> confirm(sp.diff(x**2, x), 2 * x)
    2*x
    """
    if (gap := sp.simplify(derived - stated)) != 0:
        raise AssertionError(f"the derivation gives {derived}, not {stated}; they differ by {gap}")
    return stated


def agrees(derived: sp.Expr, values: Mapping[sp.Symbol, Any], package: float) -> None:
    """Check that a derived expression, at ``values``, is the package's number to nine digits.

    Examples
    --------
    >>> x = sp.Symbol("x")
    >>> agrees(sp.sqrt(x), {x: 2}, 2**0.5)
    SymPy and salmon_calc agree: 1.41421
    """
    value = float(derived.subs(values))
    if not math.isclose(value, package, rel_tol=1e-9):
        raise AssertionError(f"the derivation gives {value!r}, but the package gives {package!r}")
    print(f"SymPy and salmon_calc agree: {value:.6g}")
