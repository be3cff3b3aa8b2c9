"""Modes as data: candidates (predictor × graph × transform), a rule to choose among them, and a coefficient coder."""

from typing import Any

from graphcodec.coders.papers.modes.built_in import BUILT_IN
from graphcodec.coders.papers.modes.loading import load_mode
from graphcodec.coders.papers.modes.recipe import Recipe, recipe_from_bytes

__all__ = ["Recipe", "describe_modes", "load_mode", "recipe_from_bytes"]


def describe_modes() -> list[dict[str, Any]]:
    """Every built-in mode except auto. Its parts are its candidates, then its parameters as key=value."""
    described = []
    for name, mode in BUILT_IN.items():
        recipe = load_mode(name)
        parts = [*map(str, recipe.candidates), *(f"{key}={recipe.settings[key]}" for key in recipe.parameters)]
        described.append({"name": name, "paper": mode.paper, "summary": mode.summary, "parts": parts})
    return described
