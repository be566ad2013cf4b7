"""A result's figures as PNG."""

import io
import warnings
from functools import partial

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.image import imsave
from numpy.typing import NDArray

from ublim.base.forks import side_by_side
from ublim.report.blocks import hodograph_figure
from ublim.report.convergence import convergence_figure
from ublim.report.draw_solid import solid_figure
from ublim.report.figures import mechanism_figure, seepage_figure, stress_figure, surface_figure
from ublim.report.members.diagrams import has_diagrams, members_figure
from ublim.report.profiles import profile_panels, profiles_figure
from ublim.results.result import Result

_DPI = 200


def pictures(stated: Result) -> dict[str, bytes]:
    """Those that the answer has, and that of any failure at the surface, by file name."""
    result = stated.answer
    wanted = {
        "mechanism.png": (mechanism_figure, True),
        "surface.png": (lambda _: surface_figure(stated), stated.overall),
        "solid.png": (solid_figure, result.mechanism and result.mechanism.solid),
        "hodograph.png": (hodograph_figure, result.joints),
        "members.png": (members_figure, has_diagrams(result)),
        "seepage.png": (seepage_figure, result.problem.seepage),
        "stress.png": (stress_figure, result.stress),
        "profiles.png": (lambda own: profiles_figure(own.problem), profile_panels(result.problem)),
        "convergence.png": (convergence_figure, result.history and (result.lower, result.upper) != (None, None)),
    }
    drawers = {name: draw for name, (draw, present) in wanted.items() if present}

    def picture(name: str) -> bytes:
        return as_png(drawers[name](result), _DPI)

    return dict(zip(drawers, side_by_side([partial(picture, name) for name in drawers]), strict=True))


def as_png(figure: Figure, dpi: int = _DPI) -> bytes:
    return _compress(_pixels(figure, dpi), dpi)


def _pixels(figure: Figure, dpi: int) -> NDArray[np.uint8]:
    """Cropped to what is drawn. Asking `savefig` for that would draw it twice."""
    canvas = FigureCanvasAgg(figure)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure.set_dpi(dpi)
        box = None if figure.get_layout_engine() else figure.get_tightbbox().padded(0.15)
        figure.savefig(io.BytesIO(), format="raw", dpi=dpi, bbox_inches=box)
    return np.asarray(canvas.renderer.buffer_rgba())


def _compress(pixels: NDArray[np.uint8], dpi: int) -> bytes:
    buffer = io.BytesIO()
    imsave(buffer, pixels, format="png", dpi=dpi)
    return buffer.getvalue()
