"""Limit analysis for geotechnics: verified bounds on the load or safety factor at which ground collapses."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ublim import classical, standard
    from ublim.errors import InputError, UblimError, VerificationError
    from ublim.io.certificate import load_result
    from ublim.io.problem_file import load
    from ublim.model.design import Design, PartialFactors, StructuralFactors
    from ublim.model.design_line import DesignLine
    from ublim.model.geometry import Geometry
    from ublim.model.layers import Ground, Layer
    from ublim.model.materials import Anisotropy, Material, Water
    from ublim.model.problem import (
        Analysis,
        Block,
        Body,
        Crack,
        Interface,
        Load,
        Problem,
        Region,
        Reinforcement,
        Restraint,
        Seismic,
        Skin,
        Support,
    )
    from ublim.model.site_data import Sounding
    from ublim.model.varying import Variation
    from ublim.result import Interrupted, Result
    from ublim.solving import solve
    from ublim.studies.envelope import Envelope, envelope
    from ublim.studies.random_clay import RandomField
    from ublim.studies.reliability import Reliability, reliability
    from ublim.studies.run import Run
    from ublim.studies.runner import Progress
    from ublim.studies.sweep import Sweep, sweep

__version__ = "0.1.0"

__all__ = [
    "Analysis",
    "Anisotropy",
    "Block",
    "Body",
    "Crack",
    "Design",
    "DesignLine",
    "Envelope",
    "Geometry",
    "Ground",
    "InputError",
    "Interface",
    "Interrupted",
    "Layer",
    "Load",
    "Material",
    "PartialFactors",
    "Problem",
    "Progress",
    "RandomField",
    "Region",
    "Reinforcement",
    "Reliability",
    "Restraint",
    "Result",
    "Run",
    "Seismic",
    "Skin",
    "Sounding",
    "StructuralFactors",
    "Support",
    "Sweep",
    "UblimError",
    "Variation",
    "VerificationError",
    "Water",
    "classical",
    "envelope",
    "load",
    "load_result",
    "reliability",
    "solve",
    "standard",
    "sweep",
]

# Lightest first. Names are imported on first use, so that the command and the solver's process start quickly.
_MODULES = (
    "errors",
    "model.site_data",
    "model.materials",
    "model.layers",
    "model.design",
    "model.problem",
    "io.problem_file",
    "result",
    "io.certificate",
    "solving",
    "studies.runner",
    "studies.sweep",
    "studies.envelope",
    "studies.reliability",
)


def __getattr__(name: str) -> object:
    if name in ("classical", "standard"):
        return import_module(f"ublim.{name}")
    if name in __all__:
        for module in (import_module(f"ublim.{each}") for each in _MODULES):
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module 'ublim' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
