"""Fang and Hirst's chart of Ns = γH/c against the slope angle, as true brackets beside their log spiral.

The spiral is an upper bound, so it can never lie below a band. The runs are saved: a second call only draws.
"""

import ublim
from ublim.classical import fang_hirst

ANGLES, FRICTION_ANGLES = (30, 37.5, 45, 52.5, 60, 75, 90), (5, 10, 15, 20, 25)


def unit_slope(angle, friction_angle):
    soil = ublim.Material(unit_weight=1, cohesion=1, friction_angle=friction_angle)
    analysis = {"find": "load_factor", "on": ["gravity"]}
    return ublim.standard.slope(1, angle, soil, depth=0.6, analysis=analysis, title="Stability factor of a slope")


def main(angles=ANGLES, friction_angles=FRICTION_ANGLES, gap=1):
    grid = {"angle": angles, "friction_angle": friction_angles}
    study = ublim.sweep(unit_slope, grid, gap=gap, out="slope_chart-sweep")
    # On flat slopes with little friction the worst spiral passes below the toe.
    spirals = [
        min(fang_hirst.log_spiral(*run.values.values(), below_toe=below).value for below in (False, True))
        for run in study.runs
    ]
    ax = study.plot()
    ax.add_artist(ax.get_legend()).set_title("φ (degrees)")
    marks = ax.plot([run.values["angle"] for run in study.runs], spirals, "ko", fillstyle="none", markersize=5)
    ax.legend(marks, ["log spiral"], loc="lower left")
    ax.set(xlabel="slope angle β (degrees)", ylabel="Ns = γH/c")
    ax.figure.savefig("slope_chart.png", dpi=150)
    print(study.summary())
    for run, spiral in zip(study.runs, spirals, strict=True):
        print(*run.values.values(), run.lower, run.upper, f"spiral {spiral:.5g}", sep="\t")
    return study, spirals


if __name__ == "__main__":
    main()
