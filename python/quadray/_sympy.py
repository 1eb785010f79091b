"""SymPy's expressions as formulas. This is imported only when one is passed."""

from collections.abc import Collection
from typing import Any

import sympy
from sympy.printing.str import StrPrinter

from ._spelling import digits

#: What SymPy prints as the formula language reads it, or `Printer` does.
UNDERSTOOD = (
    *(sympy.Add, sympy.Mul, sympy.Pow, sympy.Symbol, sympy.Rational, sympy.Float),
    *(sympy.exp, sympy.log, sympy.Abs, sympy.sign, sympy.floor, sympy.ceiling),
    *(sympy.sin, sympy.cos, sympy.tan, sympy.asin, sympy.acos, sympy.atan),
    *(type(sympy.pi), type(sympy.E), type(sympy.GoldenRatio)),
)


def spell(expression: Any, names: Collection[str]) -> str:
    """An expression, an `Eq` or a `Poly`, left as unexpanded as it is."""
    if isinstance(expression, sympy.Eq):
        return " = ".join(spell(side, names) for side in expression.args)
    if isinstance(expression, sympy.Poly):
        if expression.domain.characteristic():
            raise ValueError(f"a polynomial over {expression.domain} has no real zeros to find")
        expression = expression.as_expr()

    for part in sympy.preorder_traversal(expression):
        if not isinstance(part, UNDERSTOOD):
            raise ValueError(  # noqa: TRY004
                f"`{part}` cannot be part of a formula, which is a real polynomial; "
                "if it is a real constant, round it with evalf()"
            )
        # As text, a symbol named `xy` would be a product, and one named `pi` a number.
        if isinstance(part, sympy.Symbol) and part.name not in names:
            known = f"is none of {', '.join(names)}" if names else "is not a constant"
            raise ValueError(f"the symbol `{part.name}` {known}; give it a value, or use subs()")
    return str(Printer({"order": "none"}).doprint(expression))


class Printer(StrPrinter):  # type: ignore[misc]
    def _print_Integer(self, number: Any) -> str:
        return digits(number.p)

    def _print_Rational(self, number: Any) -> str:
        return f"{digits(number.p)}/{digits(number.q)}"

    def _print_Float(self, number: Any) -> str:
        # SymPy prints 15 digits of what was a Python float, which may need 17.
        is_python_float = number == sympy.Float(float(number))
        return repr(float(number)) if is_python_float else str(number)

    def _print_Dummy(self, symbol: Any) -> str:
        return str(symbol.name)

    def _print_Pi(self, _: Any) -> str:
        return "acos(-1)"  # A parameter may hide the name.

    def _print_Exp1(self, _: Any) -> str:
        return "exp(1)"

    def _print_GoldenRatio(self, _: Any) -> str:
        return "((1 + sqrt(5))/2)"
