"""Turns an engineering formula into a chart you can compute with."""

from typing import TYPE_CHECKING, Any

from nomograms.support.errors import ChartError, ChartWarning

if TYPE_CHECKING:
    from nomograms.api import atlas, diff, fit
    from nomograms.chart import Chart, from_formula, from_function, from_model, load

__all__ = [
    "Chart",
    "ChartError",
    "ChartWarning",
    "atlas",
    "diff",
    "fit",
    "from_formula",
    "from_function",
    "from_model",
    "load",
]


def __getattr__(name: str) -> Any:
    """Loads numpy and the engine on first use, so that `nomograms --help` does not wait for them."""
    if name in __all__:
        from importlib import import_module

        return getattr(import_module("nomograms.api" if name in ("atlas", "diff", "fit") else "nomograms.chart"), name)
    raise AttributeError(f"module 'nomograms' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
