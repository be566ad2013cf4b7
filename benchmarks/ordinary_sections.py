"""The share of ordinary sections that get an answer, unedited. The sections are drawn at random, from a seed.

python benchmarks/ordinary_sections.py [--count 100] [--seed 0] [--gap 5] [--time-limit 60] [--only NUMBER ...]

An answer is a bracket of that gap on the ground as a whole: the overall one, where the surface fails first.
"""

import argparse
import statistics

import numpy as np

import ublim


def sand(random):
    """Bare, or with the token cohesion that slice programs are often given."""
    cohesion = float(random.choice([0, 0, 0.01, 1]))
    return {"unit_weight": random.uniform(17, 20), "cohesion": cohesion, "friction_angle": random.uniform(30, 38)}


def stiff_clay(random):
    strength = {"cohesion": random.uniform(2, 12), "friction_angle": random.uniform(20, 28)}
    return {"unit_weight": random.uniform(18, 21)} | strength


def soft_clay(random):
    weight = {"unit_weight": random.uniform(14, 17)}
    if random.random() < 0.5:
        return weight | {"cohesion": random.uniform(15, 45)}
    return weight | {"shansep": {"ratio": random.uniform(0.22, 0.32), "exponent": 0.8, "pop": random.uniform(10, 50)}}


def outline(random, kind, height):
    """The corners of the surface, and the ends of a stretch of its crest."""
    run, crest, margin = height * random.uniform(1.8, 3.2), random.uniform(6, 14), height * random.uniform(2.5, 6)
    corners = [(0, 0), (margin, 0)]
    if kind == "dike":
        # A ditch in front of the toe.
        corners[1:1] = [(margin - 6, 0), (margin - 4.5, -1), (margin - 3.5, -1), (margin - 2, 0)]
    if random.random() < 0.4:
        corners += [(margin + run / 2, height / 2), (margin + run / 2 + 3, height / 2)]
        margin += 3
    top = margin + run
    corners += [(top, height), (top + crest, height)]
    corners += (
        [(top + crest + run, 0), (top + crest + run + 10, 0)]
        if kind == "dike"
        else [(top + crest + 2 * height, height)]
    )
    return np.array(corners, dtype=float), (top + 1, top + crest - 1)


def surveyed(random, corners, flat):
    """A point every half metre or so, with a few centimetres of noise, but for the `flat` stretch under a load."""
    x = np.arange(0, corners[-1, 0], random.uniform(0.5, 1.5))
    x = np.union1d(x[np.abs(x[:, None] - corners[:, 0]).min(axis=1) > 0.2], corners[:, 0])
    noise = np.convolve(random.normal(0, 0.04, len(x)), [0.25, 0.5, 0.25], "same")
    return np.column_stack([x, np.interp(x, *corners.T) + noise * ((x < flat[0] - 1.5) | (x > flat[1] + 1.5))])


def section(seed, number):
    random = np.random.default_rng([seed, number])
    kind, height = str(random.choice(["embankment", "cutting", "dike"])), random.uniform(3, 9)
    corners, crest = outline(random, kind, height)
    is_surveyed, width = random.random() < 0.4, corners[-1, 0]
    top = stiff_clay if kind == "cutting" and random.random() < 0.5 else sand
    materials, layers = {"top": top(random)}, [{"material": "top"}]
    level = height * random.uniform(0.2, 0.7) if kind == "cutting" else -random.uniform(0.3, 1.5)
    for index in range(random.integers(1, 5)):
        kinds = [stiff_clay, sand] if level > 0 else [soft_clay, soft_clay, stiff_clay, sand]
        materials[name := f"layer {index + 1}"] = kinds[random.integers(len(kinds))](random)
        layers.append({"material": name, "top": [(0, level), (width, level - 0.1)]})
        # Some layers are thin.
        level -= random.choice([0.3, random.uniform(1, 4)], p=[0.25, 0.75])
    surface = surveyed(random, corners, crest) if is_surveyed else corners
    tables = {"ground": {"surface": surface.round(3), "base": min(level, -height) - 1, "layers": layers}}
    if random.random() < 0.6:
        tables["loads"] = [
            {"name": "traffic", "line": [(x, round(height, 3)) for x in crest], "pressure": random.uniform(5, 25)}
        ]
    if kind == "dike":
        flood = height * random.uniform(0.5, 0.85)
        tables["water"] = {"table": [(0, -0.6), (corners[4, 0], -0.6), (crest[1], flood), (width, flood)]}
    elif random.random() < 0.7:
        rise = height * random.uniform(0, 0.5)
        tables["water"] = {"table": [(0, -0.5), (corners[1, 0], -0.5), (crest[1], rise), (width, rise)]}
    if random.random() < 0.15:
        tables["seismic"] = {"kh": random.uniform(0.03, 0.12), "direction": "left"}
    return ublim.Problem(title=f"{'surveyed ' if is_surveyed else ''}{kind}", materials=materials, **tables)


def is_answered(result, gap):
    answer = result.answer
    is_small = any(each.code in ("thin_layer", "edge_fails", "no_overall") for each in answer.notices)
    return answer.gap_percent is not None and answer.gap_percent <= gap and not is_small


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--gap", type=float, default=5)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--only", type=int, nargs="*")
    options, answered, seconds, overall = parser.parse_args(), 0, [], 0
    numbers = options.only or range(options.count)
    for number in numbers:
        try:
            problem = section(options.seed, number)
            result = ublim.solve(problem, gap=options.gap, time_limit=options.time_limit)
        except ublim.UblimError as error:
            print(f"{number:3} OPEN {error}", flush=True)
            continue
        answer, is_closed = result.answer, is_answered(result, options.gap)
        answered, overall = answered + is_closed, overall + answer.is_overall
        seconds.append(result.seconds)
        found = f"{'overall ' if answer.is_overall else ''}{answer.lower} to {answer.upper}"
        print(
            f"{number:3} {'ok  ' if is_closed else 'OPEN'} {result.seconds:5.1f} s  {problem.title:20} {found}",
            flush=True,
        )
    median = statistics.median(seconds)
    print(f"{answered} of {len(numbers)} answered, {overall} by an overall answer; median {median:.1f} s")


if __name__ == "__main__":
    main()
