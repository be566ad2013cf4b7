"""The loads and the supports of a Slide2 model."""

import math

import numpy as np

from ublim.base.arrays import norm
from ublim.readers.slopes.entry import Entry, look_up
from ublim.readers.slopes.model import Bar, LineLoad, Model, Strip

_SUPPORTS = {"1": "end anchored", "2": "grouted tieback", "3": "soil nail"}
_OTHERS = {"4": "geotextile", "5": "grouted tieback with friction", "6": "micro pile"}


def add_loads(model: Model, forces: dict[str, Entry]) -> None:
    for number, force in forces.items():
        name, kind, angle = f"load {number}", force.text("type"), math.radians(force.number("angle"))
        way, first = np.array([math.cos(angle), math.sin(angle)]), force.numbers("x1", "y1")
        if kind == "0":
            sizes = np.array([force.number("load"), force.number("load2", force.number("load"))])
            model.strips.append(Strip(name, np.array([[first, force.numbers("x2", "y2")]]), sizes[None, :, None] * way))
        elif kind == "1":
            model.line_loads.append(LineLoad(name, first, force.number("load") * way))
        else:
            model.unresolved.append(f"The {name}, of the type {kind}, is left out.")
            continue
        model.unknown(name, force.unread(["design_standard_option"]))


def add_supports(model: Model, anchors: dict[str, Entry], products: dict[str, Entry], names: dict[str, str]) -> None:
    for anchor in anchors.values():
        key, line = anchor.text("material"), anchor.numbers("x1", "y1", "x2", "y2").reshape(2, 2)
        product, name = look_up(products, key, "the support"), names.get(key, key)
        if (kind := product.text("type")) not in _SUPPORTS:
            what = _OTHERS.get(kind, f"support of the type {kind}")
            model.unresolved.append(f"{name!r}, a {what}, is left out. Give it as [[reinforcement]] or [[piles]].")
            continue
        capacity, bonded = product.number("cap"), math.inf
        bond, at_face = (math.inf, capacity) if kind == "1" else (product.number("bs"), product.number("pc"))
        if kind == "2":
            bonded = product.number("bl") * (float(norm(line[1] - line[0])) / 100 if product.flag("bt") else 1)
            model.assumed.append(f"{name!r} is read as bonded over its last {bonded:.4g}.")
        spacing = product.number("sp") or 1
        model.bars.append(Bar(name, line, capacity, bond, at_face, bonded, spacing, is_divided=product.flag("fa")))
        model.unknown(
            repr(name), [*product.unread(["name", "SK", "STYPE"]), *anchor.unread(["group_id", "index_in_group"])]
        )
