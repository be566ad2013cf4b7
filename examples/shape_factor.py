"""The shape factor of a rough rectangular footing on clay, against B/L: its bearing pressure over that of a strip.

The runs are saved: a second call only draws.
"""

import math

import matplotlib.pyplot as plt

import ublim

RATIOS, STRIP = (0.2, 0.5, 0.75, 1), 2 + math.pi


def footing(ratio):
    return ublim.standard.rectangular_footing(1, 1 / ratio, ublim.Material(unit_weight=0, cohesion=1))


def main(ratios=RATIOS, gap=7):
    study = ublim.sweep(footing, {"ratio": ratios}, gap=gap, time_limit=300, out="shape_factor-sweep")
    # The load factor is the whole force, on an area of 1 / ratio.
    brackets = [[run.values["ratio"] * each / STRIP for each in (run.lower, run.upper)] for run in study.runs]
    lower, upper = zip((1, 1), *brackets, strict=True)
    _, ax = plt.subplots(figsize=(6.5, 4), layout="constrained")
    ax.fill_between((0, *ratios), lower, upper, alpha=0.25, linewidth=0)
    ax.vlines((0, *ratios), lower, upper, linewidth=3, label="verified brackets")
    ax.plot((0, 1), (1, 1.2), "k--", linewidth=1, label="1 + 0.2 B/L")
    ax.set(xlabel="B/L", ylabel="shape factor", title="A rough footing on clay")
    ax.legend(loc="upper left")
    ax.figure.savefig("shape_factor.png", dpi=150)
    for ratio, (low, high) in zip(ratios, brackets, strict=True):
        print(f"B/L = {ratio:g}: {low:.3f} to {high:.3f}")
    return brackets


if __name__ == "__main__":
    main()
