"""A footing on random clay. As the variance goes to zero, its capacity tends to Prandtl's (2 + π) c B.

Each coefficient of variation takes the same seed, and so the same patterns of weak and strong clay.
"""

import numpy as np
from matplotlib import pyplot

import ublim

PRANDTL = 2 + np.pi


def main(covs=(0, 0.03, 0.1, 0.2, 0.4), samples=12, gap=4):
    # With B = c = 1 and a unit load, the load factor is Nc.
    footing = ublim.standard.strip_footing(1, ublim.Material(unit_weight=0, cohesion=1))
    brackets = {}
    for cov in covs:
        field = ublim.RandomField(cov=cov, horizontal=8, vertical=1)
        study = ublim.reliability(
            footing, {"soil": field}, samples=samples, refine_all=True, gap=gap, out=f"random_clay-reliability/{cov}"
        )
        brackets[cov] = np.array([(run.lower, run.upper) for run in study.runs])
        lower, upper = brackets[cov].mean(axis=0)
        print(f"cov {cov}: mean Nc {lower:.3f} to {upper:.3f}; all from {brackets[cov].min()} to {brackets[cov].max()}")

    figure, ax = pyplot.subplots(layout="constrained")
    for cov, own in brackets.items():
        bars = ax.vlines(cov + 0.002 * (np.arange(samples) - samples / 2), *own.T, linewidth=1.5)
    ax.legend(
        [bars, ax.axhline(PRANDTL, color="k", linewidth=0.8)], ["each sample's bracket", "2 + π"], loc="lower left"
    )
    ax.set(xlabel="coefficient of variation of c", ylabel="Nc = V / B mean(c)", xticks=covs)
    figure.savefig("random_clay.png", dpi=150)
    return brackets


if __name__ == "__main__":
    main()
