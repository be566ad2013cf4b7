"""Of axisymmetric models, and those in three dimensions."""

from ublim.notices.notice import Point, listed, note, warning


@note
def turned_about_axis(least_radius: float, has_bodies: bool) -> str:
    start = f", and the soil begins at a radius of {least_radius:.4g}" if least_radius else ", which needs no support"
    bodies = ", and bodies move only along the axis" * has_bodies
    return f"The section is turned about the axis x = 0{start}. Forces are totals for the whole disc or ring{bodies}."


@warning
def misses_axis(radius: float) -> str:
    return f"The soil stops {radius:.2g} short of the axis, so there is a fine tube there. If not, draw it to x = 0."


@note
def anisotropy_in_the_round(material: str) -> str:
    return f"{material!r} is taken to be alike in all horizontal directions, with its strengths from triaxial tests."


@note
def extruded(length: float, is_rough: bool, whole: list[str]) -> str:
    bodies = f" With no length given, {listed(whole, ' and ')} run{'s' * (len(whole) == 1)} from end to end." * bool(
        whole
    )
    ends = "fixed" if is_rough else "smooth"
    return f"The section is extruded by {length:g} between {ends} ends, and forces are totals.{bodies}"


@warning
def reaches_ends() -> str:
    return "The mechanism reaches the ends of the model, so the answer depends on its length. Try a longer one."


@note
def load_adds_up(load: str, area: float, force: Point, is_round: bool) -> str:
    sideways = f" and {force[0]:.4g} {'outwards, all round' if is_round else 'along x'}" * bool(force[0])
    return f"{load} covers an area of {area:.4g}, and adds up to {force[1]:.4g} along y{sideways}."


@warning
def water_passes_body(body: str) -> str:
    return (
        f"{body!r} is shorter than the model, and cannot hold back the water that is drawn at two levels beside it. "
        "Check the table, or let it run from end to end."
    )


@warning
def load_all_round(load: str, radius: float) -> str:
    return (
        f"{load} is spread all round the circle of radius {radius:g}, and so is not eccentric. "
        'For one that is, use space = "3d".'
    )
