"""Where a part is placed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

from ._spelling import Constant, spell_constant

Texts: TypeAlias = tuple[str, str, str]


@dataclass(frozen=True, init=False)
class Transform:
    """Scales a part, turns it by degrees about x, then y, then z, and then moves it.

    Each number means what it spells, and may be a formula such as `"sqrt(2)"`. It is kept as text.
    """

    scale: Texts
    rotate: Texts
    translate: Texts

    def __init__(
        self,
        *,
        scale: Constant | Iterable[Constant] = 1,
        rotate: Iterable[Constant] = (0, 0, 0),
        translate: Iterable[Constant] = (0, 0, 0),
    ) -> None:
        scales = (
            scale if isinstance(scale, Iterable) and not isinstance(scale, str) else [scale] * 3
        )
        for name, numbers in [("scale", scales), ("rotate", rotate), ("translate", translate)]:
            texts = tuple(spell_constant(number, f"a number of {name}") for number in numbers)
            if len(texts) != 3 or isinstance(numbers, str):
                raise ValueError(f"{name} must be three numbers, not {numbers!r}")
            object.__setattr__(self, name, texts)
