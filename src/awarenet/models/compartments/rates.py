"""The arithmetic in a transition's rate."""

import ast
import sys
from collections.abc import Mapping
from functools import lru_cache

NAME = r"(?<![\w.])[^\W\d]\w*"  # of a parameter within a rate; the e of 1e-3 is none

_ROUNDING = 4 * sys.float_info.epsilon


def evaluate(rate: str, parameters: Mapping[str, float]) -> float:
    """Raises SyntaxError or TypeError for other text, and KeyError for an unknown name."""
    try:
        return _evaluate(_tree(rate), parameters)[0]
    except ArithmeticError:
        return float("nan")


@lru_cache(maxsize=1024)
def _tree(rate: str) -> ast.expr:
    return ast.parse(rate.strip(), mode="eval").body


def _evaluate(node: ast.expr, parameters: Mapping[str, float]) -> tuple[float, float]:
    """The value, and the size of the terms that went into it, which sets its rounding error."""
    if isinstance(node, ast.Name):
        return parameters[node.id], abs(parameters[node.id])
    if isinstance(node, ast.Constant) and type(node.value) in (int, float):
        return float(str(node.value)), float(str(node.value))
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        value, size = _evaluate(node.operand, parameters)
        return -value, size
    if not isinstance(node, ast.BinOp):
        raise TypeError
    (a, a_size), (b, b_size) = (_evaluate(side, parameters) for side in (node.left, node.right))
    if isinstance(node.op, ast.Add | ast.Sub):
        value, size = a + b if isinstance(node.op, ast.Add) else a - b, a_size + b_size
        # 1 - 0.8 - 0.2 is zero, whatever binary fractions make of it.
        return 0.0 if abs(value) < _ROUNDING * size else value, size
    if isinstance(node.op, ast.Mult):
        return a * b, a_size * b_size
    if isinstance(node.op, ast.Div):
        return a / b, a_size / abs(b)
    raise TypeError
