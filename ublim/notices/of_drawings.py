"""Of a problem file, a drawing, a mesh, and the ground's layers."""

from collections.abc import Mapping, Sequence

from ublim.notices.notice import Point, at, listed, note, warning

DIGITS = 10


@note
def code_page(line: int, reads: str) -> str:
    return (
        f"The problem file is not UTF-8, and was read as Windows-1252. Line {line} then reads {reads!r}; "
        "if that is wrong, save the file as UTF-8."
    )


@note
def drawing_scaled(scale: float, names_units: bool) -> str:
    return f"The drawing's lengths were multiplied by {scale:.6g}{'' if names_units else ', as it names no units'}."


@warning
def odd_size(metres: float) -> str:
    return f"The drawing comes out {metres:.3g} m across. If it names the wrong units, give geometry.scale."


@note
def decimal_commas() -> str:
    return "The drawing has decimal commas, which were read as points."


@note
def drawing_mended(message: str, count: int) -> str:
    return _damage(message, count)


@warning
def drawing_damaged(message: str, count: int) -> str:
    return f"{_damage(message, count)} Check that nothing is missing from the section."


def _damage(message: str, count: int) -> str:
    return f"The drawing is damaged{f' ({count} times)' * (count > 1)}: {message}."


@note
def hidden_left_out(counts: Mapping[str, int]) -> str:
    layers = ", ".join(f"{count} on {name!r}" for name, count in sorted(counts.items()))
    return f"Left out of the drawing as frozen, switched off or invisible: {layers}."


@warning
def hidden_layer(layer: str) -> str:
    return f"The layer {layer!r} is frozen or off in the drawing, and was left out."


@note
def passed_over(counts: Mapping[str, int]) -> str:
    return f"Passed over in the drawing: {', '.join(f'{count} {kind}' for kind, count in sorted(counts.items()))}."


@warning
def shape_not_read(kind: str, layer: str) -> str:
    return f"A {kind} on the layer {layer!r} was not read. Explode it into lines, if it is a part of it."


@warning
def lost_in_block(kind: str, cause: str) -> str:
    return f"A {kind} in a block of the drawing was left out ({cause}). Explode the block."


@warning
def external_reference(file: str) -> str:
    return (
        f"The drawing refers to another, {file!r}, which was not read. If the section needs it, bind it into the "
        "drawing."
    )


@warning
def clipped_block(block: str) -> str:
    return (
        f"The block {block!r} is clipped in the drawing, but was read whole. If it holds any of the section, "
        "explode it and trim its lines."
    )


@note
def gaps_closed(distance: float, tolerance: float) -> str:
    return f"Gaps of up to {distance:.2g} in the drawing were closed; the tolerance is {tolerance:.2g}."


@note
def closed_at_crossings(layer: str | None, length: float) -> str:
    return f"{_crossing(layer, length)}."


@warning
def long_overshoot(layer: str | None, length: float, end: Point) -> str:
    return f"{_crossing(layer, length)}, to {at(end, DIGITS)}. Check that no area was left open there."


def _crossing(layer: str | None, length: float) -> str:
    where = "in the drawing" if layer is None else f"on the layer {layer!r}"
    return f"Lines {where} were closed where they cross. They run on by up to {length:.3g}"


@note
def border_layers(layers: Sequence[str]) -> str:
    return f"The borders of the zones are from the layers {listed(layers)}."


@note
def zones_found(counts: Mapping[str, int]) -> str:
    return f"The drawing's zones are {', '.join(f'{count} of {name!r}' for name, count in counts.items())}."


@warning
def loose_label(label: str, material: str) -> str:
    return f"The label {label!r} in the drawing was taken to mean the material {material!r}."


@warning
def stray_line(start: Point, end: Point) -> str:
    return (
        f"The line from {at(start, DIGITS)} to {at(end, DIGITS)} in the drawing parts no zones, and was left out. "
        "If it is a border, close it; if not, leave its layer out of geometry.layers."
    )


@warning
def mark_outside(material: str, place: Point) -> str:
    return f"{material!r} is marked at {at(place, DIGITS)}, where the drawing encloses no zone."


@warning
def mark_not_used(material: str, cause: str) -> str:
    return f"{material!r} is marked in the drawing, but was not used, as that {cause}"


@warning
def label_in_other_layer(label: str, place: Point, material: str) -> str:
    return f"The label {label!r} at {at(place, DIGITS)} lies in {material!r}. The layer was believed."


@note
def layers_not_used(file: str, layers: Sequence[str]) -> str:
    return f"Not used from {file}: {listed(layers)}."


@warning
def unused_loop(file: str, layer: str, soil_given: bool) -> str:
    cause = "the problem does not name it" if soil_given else "no material has that name"
    return f"{layer!r} in {file} encloses an area, but {cause}."


@note
def several_points(layer: str, count: int) -> str:
    return f"The layer {layer!r} has {count} points, and each was used in full."


@warning
def soil_apart(place: Point) -> str:
    return (
        f"The soil around {at(place)} lies apart from the rest, and may take the supports of a side. "
        "If it is only a key to the drawing, remove it."
    )


@note
def mesh_straightened() -> str:
    return "The mesh is of higher order; its elements were taken as straight between their corners."


@note
def mesh_too_fine(most_nodes: int) -> str:
    return f"The mesh has over {most_nodes} nodes, so only its geometry is used, to save time."


@note
def mesh_of_one_material(material: str) -> str:
    return f"The mesh puts no element in a physical surface, so all of it is {material!r}."


@warning
def elements_left_out(count: int, place: Point) -> str:
    return f"{count:,} elements of the mesh, as at {at(place, DIGITS)}, are in no physical surface, and were left out."


@note
def top_moved(line: str, distance: float) -> str:
    return f"Where {line} missed another line by up to {distance:.2g}, it was moved onto it."


@note
def top_follows(side: str, x: float, line: str, followed: str) -> str:
    return f"{side} of x = {x:g}, {line} follows {followed}."


@warning
def top_follows_rise(side: str, x: float, line: str) -> str:
    return (
        f"{side} of x = {x:g}, {line} follows the surface, which rises above it again. "
        "If that ground is another soil, extend the top."
    )


@note
def layer_ends(side: str, x: float, line: str, met: str) -> str:
    return f"{side} of x = {x:g}, where {line} has met {met}, that layer is absent."


@warning
def layer_nowhere(material: str, index: int) -> str:
    return (
        f"The layer of {material!r}, ground.layers[{index}], is nowhere in the section. Layers are listed from the top "
        "down, and a later one takes the place of an earlier."
    )
