"""Problems with walls, struts, anchors and piles."""

from problems import box, factor_on, one_soil, soil

SAND = soil(0, 30, 18)
CLAMP = ["x", "y", "rotation"]


def divided(*names):
    return {"find": "safety_factor", "on": names}


def held(on, at, fixes=CLAMP):
    return {"on": on, "at": at, "fixes": fixes}


def retained(material=SAND, **tables):
    """Level soil, 6 high, with nothing on its left face. Rankine's thrust is 108, and its moment about the foot 216."""
    return one_soil(box(0, 0, 16, 6), material, **{"supports": [{"line": [(0, 0), (16, 0), (16, 6)]}]} | tables)


def clamped(plastic_moment=432, material=SAND, wall=None, **tables):
    own = {"name": "wall", "line": [(0, 0), (0, 6)], "plastic_moment": plastic_moment, "interface": {"roughness": 0}}
    given = {"analysis": divided("wall"), "walls": [own | (wall or {})], "restraints": [held("wall", (0, 0))]}
    return retained(material, **given | tables)


def sliding(**tables):
    """The same soil behind a smooth rigid wall that can only slide."""
    body = {"name": "wall", "line": [(0, 0), (0, 6)], "free": ["x"], "interface": {"roughness": 0}}
    return retained(bodies=[body], **tables)


def anchor(**keys):
    given = {"name": "anchor", "line": [(0, 2), (14, 2)], "head": "wall", "free_length": 6, "spacing": 3}
    return given | {"capacity": 648, "bond": 150} | keys


def beam(restraints, loads, line=((0, 3), (4, 3)), **keys):
    """In the air above idle ground, with a plastic moment of 16. The factor is on the load "w"."""
    return one_soil(
        box(-1, -1, 5, 0),
        soil(10),
        analysis=factor_on("w"),
        walls=[{"name": "beam", "line": line, "plastic_moment": 16} | keys],
        restraints=[held("beam", *each) for each in restraints],
        loads=[{"name": "w", "body": "beam"} | each for each in loads],
    )


def pile(force=(1, 0), at=(0, 0), restraints=(), **keys):
    """Five long and two apart, in ground that is too strong to fail."""
    own = {"name": "pile", "line": [(0, 0), (0, -5)], "spacing": 2, "plastic_moment": 1000, "lateral_resistance": 20}
    return one_soil(
        box(-6, -8, 6, 0),
        soil(200),
        analysis=factor_on("push"),
        piles=[own | keys],
        restraints=restraints,
        loads=[{"name": "push", "body": "pile", "force": force, "at": at}],
    )


def excavation(material, depth=4, **tables):
    """Ground that steps up to the right at x = 0."""
    outline = [(-16, -12), (22, -12), (22, depth), (0, depth), (0, 0), (-16, 0)]
    return one_soil(outline, material, **tables)
