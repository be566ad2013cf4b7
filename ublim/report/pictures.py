"""A result's figures as PNG."""

import io
import warnings

from matplotlib.figure import Figure

from ublim.report.blocks import hodograph_figure
from ublim.report.convergence import convergence_figure
from ublim.report.figures import mechanism_figure, stress_figure
from ublim.result import Result


def pictures(result: Result) -> dict[str, bytes]:
    """Those that the result has, by file name."""
    wanted = {
        "mechanism.png": (mechanism_figure, True),
        "hodograph.png": (hodograph_figure, result.joints),
        "stress.png": (stress_figure, result.stress),
        "convergence.png": (convergence_figure, result.history and (result.lower, result.upper) != (None, None)),
    }
    return {name: as_png(draw(result)) for name, (draw, present) in wanted.items() if present}


def as_png(figure: Figure, dpi: int = 200) -> bytes:
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        figure.savefig(buffer, format="png", dpi=dpi, bbox_inches="tight", pad_inches=0.15)
    return buffer.getvalue()
