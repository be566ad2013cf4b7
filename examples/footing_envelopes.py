"""The failure envelopes of a footing of unit width on clay of unit strength, against two closed forms.

Bonded to the clay, its V-H envelope is Green's curve. Free to lift off, its V-M envelope lies between the rule of
the effective width and the lift-off figure, which is an upper bound.
"""

import numpy as np
from matplotlib import pyplot

import ublim
from ublim.classical import hansen, lift_off


def footing(bonded):
    body = {"name": "footing", "line": [(-0.5, 0), (0.5, 0)], "interface": {"bonded": bonded}}
    return ublim.standard.strip_footing(1, ublim.Material(unit_weight=0, cohesion=1), bodies=[body])


def green():
    shears = np.sin(np.linspace(0, np.pi / 2, 30))
    return np.array([(hansen.green(shear), shear) for shear in shears])


def lifting_off():
    """V acts at the distance a from the edge. The figure's contact, 2.19 a wide, must fit under the footing."""
    distances = np.linspace(0.02, 1 / lift_off.static_solution(0).parameters["width"], 12)
    loads = np.array([a * lift_off.least_load(0, footing_width=1 / a).value for a in distances])
    return np.column_stack([loads, loads * (0.5 - distances)])


def effective_width():
    widths = np.linspace(0, 1, 30)
    return (2 + np.pi) * np.column_stack([widths, widths * (1 - widths) / 2])


def main(gap=3):
    bonded = ublim.envelope(footing(True), planes=["VH"], gap=gap, out="bonded-envelope")
    lifting = ublim.envelope(footing(False), planes=["VM"], gap=gap, out="lifting-envelope")
    figure, (left, right) = pyplot.subplots(1, 2, figsize=(11, 4.2), layout="constrained")
    bonded.plot("VH", left).plot(*green().T, "k--", linewidth=1, label="Green's exact curve")
    left.set(xlim=(0, 5.4), ylim=(0, 1.1), xlabel="V / Bc", ylabel="H / Bc", title="Bonded")
    lifting.plot("VM", right).plot(*lifting_off().T, "ko--", linewidth=1, markersize=3, label="lift-off figure")
    right.plot(*effective_width().T, "k:", linewidth=1, label="effective width")
    right.set(xlim=(0, 5.4), ylim=(0, 0.8), xlabel="V / Bc", ylabel="M / B²c", title="Free to lift off")
    for ax in (left, right):
        ax.legend(loc="lower center", frameon=False, fontsize=9)
    figure.savefig("footing_envelopes.png", dpi=150)
    print(bonded.summary(), lifting.summary(), sep="\n\n")
    return bonded, lifting


if __name__ == "__main__":
    main()
