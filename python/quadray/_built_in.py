"""The scenes that come with quadray."""

import difflib

from . import _native


def scenes() -> dict[str, str]:
    """The names that `Scene.built_in` takes, each with a line about its scene."""
    return {name: summary for name, summary, _ in _native.built_in()}


def text_of(name: str) -> str:
    texts = {name: text for name, _, text in _native.built_in()}
    if name not in texts:
        near = difflib.get_close_matches(str(name).lower(), texts, 1)
        hint = f"did you mean {near[0]!r}?" if near else "quadray.scenes() lists them"
        raise ValueError(f"there is no built-in scene {name!r}; {hint}")
    return texts[name]
