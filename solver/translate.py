"""Pyomo expressions as CasADi expressions."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import casadi as ca
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core import expr as pe
from pyomo.core.expr import numeric_expr
from pyomo.environ import value


def _fold(operation: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    return lambda _, *args: reduce(operation, args)


def _unary(node: Any, argument: Any) -> Any:
    name = node.getname()
    return getattr(ca, "fabs" if name == "abs" else name)(argument)


_OPERATIONS: dict[type, Callable[..., Any]] = {
    pe.SumExpression: lambda _, *args: reduce(operator.add, args) if args else 0.0,
    pe.ProductExpression: lambda _, a, b: a * b,
    pe.DivisionExpression: lambda _, a, b: a / b,
    pe.PowExpression: lambda _, a, b: a**b,
    pe.NegationExpression: lambda _, a: -a,
    pe.UnaryFunctionExpression: _unary,
    numeric_expr.MaxExpression: _fold(ca.fmax),
    numeric_expr.MinExpression: _fold(ca.fmin),
    pe.Expr_ifExpression: lambda _, test, a, b: ca.if_else(test, ca.SX(a), ca.SX(b)),
    pe.InequalityExpression: lambda node, a, b: a < b if node.strict else a <= b,
    pe.EqualityExpression: lambda _, a, b: a == b,
}


def _operation(kind: type) -> Callable[..., Any]:
    if kind not in _OPERATIONS:
        base = next((base for base in kind.__mro__ if base in _OPERATIONS), None)
        if base is None:
            raise NotImplementedError(f"the fluidry solver cannot compile a {kind.__name__}")
        _OPERATIONS[kind] = _OPERATIONS[base]
    return _OPERATIONS[kind]


class Translator:
    """Walks expressions, each shared node once. `leaf` gives the symbol of a Var or mutable Param."""

    def __init__(self, leaf: Callable[[Any], Any]) -> None:
        self._leaf = leaf
        # Holding each node keeps its id from being reused.
        self._done: dict[int, tuple[Any, Any]] = {}
        self.named: list[Any] = []

    def __call__(self, node: Any) -> Any:
        if node.__class__ in native_numeric_types:
            return float(node)
        known = self._done.get(id(node))
        if known is not None:
            return known[1]
        if node.is_named_expression_type():
            self.named.append(node)
            result = self(node.expr)
        elif node.is_expression_type():
            result = _operation(node.__class__)(node, *[self(arg) for arg in node.args])
        elif node.is_variable_type() or (node.is_parameter_type() and not node.is_constant()):
            result = self._leaf(node)
        else:
            result = float(value(node))  # constants, and units, which count as 1
        self._done[id(node)] = (node, result)
        return result
