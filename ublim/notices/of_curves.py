"""Of curved envelopes."""

from ublim.notices.notice import note, warning


@note
def rock_mass(
    material: str, disturbance: float, mb: float, s: float, a: float, compression: float, tension: float
) -> str:
    return (
        f"With a disturbance of {disturbance:g}, {material!r} has mb = {mb:.4g}, s = {s:.4g} and a = {a:.4g}: an "
        f"unconfined strength of {compression:.4g}, and a tensile one of {tension:.3g}."
    )


@warning
def unlike_intact_rock(material: str, is_weak: bool) -> str:
    return (
        f"The intact_strength of {material!r} is {'less' if is_weak else 'more'} than that of any rock. It is read in "
        "the problem's own unit of stress: 30 MPa is 30000 kPa, or 627000 psf."
    )


@warning
def large_mi(material: str) -> str:
    return f"The mi of {material!r} is more than that of any rock, which is 35 at most. Check that it is not the GSI."


@warning
def steep_table(material: str, angle: float) -> str:
    return (
        f"The envelope of {material!r} ends at {angle:.0f}°, which is steep for any soil. Check that each point is "
        "[normal stress, shear strength], and not the other way round, nor σ3 and σ1."
    )


@note
def table_smoothed(material: str, dip: float) -> str:
    return f"To be concave, the envelope of {material!r} passes over a point by {dip:.2g}, which is taken as rounding."


@note
def table_continued(material: str, tension: float | None, end: float, angle: float) -> str:
    start = "with no limit on tension" if tension is None else f"to a tensile strength of {tension:.3g}"
    return f"The envelope of {material!r} is continued straight: down {start}, and beyond {end:g} at {angle:.3g}°."


@warning
def table_starts_late(material: str, start: float, cohesion: float) -> str:
    return (
        f"The envelope of {material!r} begins at a normal stress of {start:g}. Continued straight, it has a cohesion "
        f"of {cohesion:.3g}, which may be too much. Give a point at 0."
    )


@warning
def beyond_table(material: str, greatest: float) -> str:
    return (
        f"The lower bound uses more shear strength in {material!r} than the {greatest:g} at which its envelope ends. "
        "Give points at higher stresses, if the last side does not go on straight."
    )
