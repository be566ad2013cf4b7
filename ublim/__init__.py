"""Limit analysis for geotechnics: verified bounds on the load or safety factor at which ground collapses."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ublim import classical, standard
    from ublim.errors import InputError, UblimError, VerificationError
    from ublim.files.importing import ImportedModel, import_model, model_names
    from ublim.files.load import load
    from ublim.notices.notice import Notice
    from ublim.problem.design import (
        Design,
        HeaveFactors,
        MemberFactors,
        PartialFactors,
        SeismicFactors,
        StructuralFactors,
        UnplannedExcavation,
        UpliftFactors,
    )
    from ublim.problem.design_line import DesignLine
    from ublim.problem.geometry import Geometry
    from ublim.problem.layers import Ground, Layer
    from ublim.problem.materials import Anisotropy, Material, Water
    from ublim.problem.members.beams import Pile, Wall
    from ublim.problem.members.bodies import Body, Interface, Restraint
    from ublim.problem.members.reinforcement import Head, Reinforcement
    from ublim.problem.members.struts import Strut
    from ublim.problem.origin import Origin, StoredResult
    from ublim.problem.problem import Analysis, Block, Crack, Load, Problem, Region, Seismic, Skin, Support
    from ublim.problem.seepage import Drain, Seepage, WaterHead
    from ublim.problem.site_data import Sounding
    from ublim.problem.spaces import Extrusion
    from ublim.problem.strengths import HoekBrown, PowerLaw, Shansep
    from ublim.problem.varying import Variation
    from ublim.results.certificate import load_result
    from ublim.results.design_scope import WaterCheck
    from ublim.results.result import Interrupted, Result
    from ublim.results.surface_failure import SurfaceFailure
    from ublim.solving.solve import solve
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
    "Drain",
    "Envelope",
    "Extrusion",
    "Geometry",
    "Ground",
    "Head",
    "HeaveFactors",
    "HoekBrown",
    "ImportedModel",
    "InputError",
    "Interface",
    "Interrupted",
    "Layer",
    "Load",
    "Material",
    "MemberFactors",
    "Notice",
    "Origin",
    "PartialFactors",
    "Pile",
    "PowerLaw",
    "Problem",
    "Progress",
    "RandomField",
    "Region",
    "Reinforcement",
    "Reliability",
    "Restraint",
    "Result",
    "Run",
    "Seepage",
    "Seismic",
    "SeismicFactors",
    "Shansep",
    "Skin",
    "Sounding",
    "StoredResult",
    "StructuralFactors",
    "Strut",
    "Support",
    "SurfaceFailure",
    "Sweep",
    "UblimError",
    "UnplannedExcavation",
    "UpliftFactors",
    "Variation",
    "VerificationError",
    "Wall",
    "Water",
    "WaterCheck",
    "WaterHead",
    "classical",
    "envelope",
    "import_model",
    "load",
    "load_result",
    "model_names",
    "reliability",
    "solve",
    "standard",
    "sweep",
]

# Lightest first. Names are imported on first use, so that the command and the solver's process start quickly.
_MODULES = (
    "errors",
    "notices.notice",
    "problem.site_data",
    "problem.materials",
    "problem.seepage",
    "problem.layers",
    "problem.design",
    "problem.members.bodies",
    "problem.members.reinforcement",
    "problem.problem",
    "problem.origin",
    "files.load",
    "results.surface_failure",
    "results.result",
    "results.certificate",
    "solving.solve",
    "studies.runner",
    "studies.sweep",
    "studies.envelope",
    "studies.reliability",
    "files.importing",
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
