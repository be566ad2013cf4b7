"""Of what an earthquake acts on."""

from ublim.notices.notice import note, warning
from ublim.notices.of_ground import LoadName, load_words


def _loads(names: list[LoadName]) -> str:
    return " and ".join(map(load_words, dict.fromkeys(names)))


@note
def loads_without_inertia(loads: list[LoadName]) -> str:
    return (
        f"The earthquake gives no inertia to {_loads(loads)}. If a load is a weight, such as a stockpile or a "
        "building, give it mass = true."
    )


@warning
def idle_mass(loads: list[LoadName]) -> str:
    return f"The mass of {_loads(loads)} has no effect, as there is no [seismic]."


@note
def water_without_inertia() -> str:
    return (
        "The earthquake leaves out the inertia of the open water, which matters on a quay, a wall or a steep face. "
        "For Westergaard's pressure, give seismic.hydrodynamic = true."
    )


@warning
def idle_hydrodynamic() -> str:
    return "seismic.hydrodynamic has no effect, as no open water stands against a slope, a wall or a body."


@note
def westergaard(depth: float, spares_slopes: bool) -> str:
    spared = " It is left off drained soil that slopes at under 45°, where it passes into the pores."
    return (
        f"Open water adds Westergaard's pressure, for kh and a depth of up to {depth:.3g}. The water in the soil "
        f"moves with the soil.{spared if spares_slopes else ''}"
    )


@warning
def half_model_shaken() -> str:
    return (
        "A body or member reaches a roller at the model's side. A horizontal earthquake is not symmetric, so nothing "
        "goes on through that roller, and half of a section does not stand for the whole: its answer may be too high. "
        "Model both halves; or, if the roller is only an edge, give it symmetry = false."
    )
