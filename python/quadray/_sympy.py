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
    *(sympy.cot, sympy.sec, sympy.csc, sympy.Min, sympy.Max),
    *(type(sympy.pi), type(sympy.E), type(sympy.GoldenRatio), type(sympy.TribonacciConstant)),
)


def spell(expression: Any, names: Collection[str]) -> str:
    """An expression, an `Eq` or a `Poly`, left as unexpanded as it is."""
    if isinstance(expression, sympy.Eq):
        return " = ".join(spell(side, names) for side in expression.args)
    if isinstance(expression, sympy.Poly):
        if expression.domain.characteristic():
            raise ValueError(f"a polynomial over {expression.domain} has no real zeros to find")
        expression = expression.as_expr()

    expression = expression.xreplace(
        {number: number.as_expr() for number in expression.atoms(sympy.AlgebraicNumber)}
    )
    parts = sympy.preorder_traversal(expression)
    for part in parts:
        if isinstance(part, sympy.CRootOf) and part.is_real:
            parts.skip()
            continue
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

    def _print_TribonacciConstant(self, _: Any) -> str:
        return "root(x^3 - x^2 - x - 1, 1)"

    def _print_ComplexRootOf(self, root: Any) -> str:
        # SymPy counts from 0, and puts the real roots first.
        terms = (f"({self._print(c)})*x^{power}" for (power,), c in root.poly.terms())
        return f"root({' + '.join(terms)}, {root.index + 1})"

    def _print_cot(self, cotangent: Any) -> str:
        angle = self._print(cotangent.args[0])
        return f"(cos({angle})/sin({angle}))"

    def _print_sec(self, secant: Any) -> str:
        return f"(1/cos({self._print(secant.args[0])}))"

    def _print_csc(self, cosecant: Any) -> str:
        return f"(1/sin({self._print(cosecant.args[0])}))"
