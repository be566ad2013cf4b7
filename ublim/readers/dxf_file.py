"""What can be seen in a DXF drawing: its curves, points, labels and hatches, by layer."""

import io
import logging
import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ublim.base import limits
from ublim.errors import InputError
from ublim.notices import of_drawings
from ublim.notices.notice import Notice
from ublim.readers.text import decode, marked_encoding

_CURVES = ("LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
# These can outline soil, and are not read.
_OTHER_SHAPES = ("REGION", "3DSOLID", "BODY", "3DFACE", "MESH", "MLINE", "POLYLINE", "ACAD_PROXY_ENTITY")
_DEEPEST_BLOCK = 32
# Flags of a polyline's vertex, and of a hatch's loop.
_SPLINE_FRAME, _AROUND_TEXT = 16, 8
# The group codes of coordinates, lengths and angles, each followed by a number with a decimal comma.
_DECIMAL_COMMA = re.compile(
    rb"(?m)^( *(?:[1-5]\d|1[1-4]\d|2[1-3]\d|46\d|10[1-5]\d) *\r?\n *[+-]?\d+),(\d+(?:[eE][+-]?\d+)? *\r?)$"
)


@dataclass
class Layer:
    """Curves and the loops of each hatch are ezdxf's paths. A label is its text, and the point that it marks."""

    name: str
    curves: list[Any] = field(default_factory=list)
    points: list[tuple[float, float]] = field(default_factory=list)
    labels: list[tuple[str, tuple[float, float]]] = field(default_factory=list)
    hatches: list[tuple[str, list[Any]]] = field(default_factory=list)
    others: Counter[str] = field(default_factory=Counter)

    @property
    def unread_shapes(self) -> list[str]:
        return [kind for kind in _OTHER_SHAPES if self.others[kind]]


@dataclass
class Content:
    """`layers` by their names in lower case, and the count of what is `hidden` on each. `units` is DXF's code."""

    units: int = 0
    layers: dict[str, Layer] = field(default_factory=dict)
    hidden: Counter[str] = field(default_factory=Counter)
    notices: list[Notice] = field(default_factory=list)


def read_content(path: Path) -> Content:
    logging.getLogger("ezdxf").addHandler(logging.NullHandler())
    content = Content()
    try:
        document = _open(path, content)
        content.units = document.header.get("$INSUNITS", 0)
        for count, (name, entity) in enumerate(_visible(document, document.modelspace(), "0", 0, content)):
            limits.require_at_most(count, limits.VERTICES, "entities or more")
            if entity is not None:
                _add(entity, content.layers.setdefault(name.casefold(), Layer(name)))
    except InputError:
        raise
    except Exception as error:  # a damaged file can raise nearly anything
        cause = str(error).strip()[:80] or type(error).__name__
        raise InputError(f"is not a DXF drawing that can be read ({cause}). Save it again as DXF.") from None
    if content.hidden:
        content.notices.append(of_drawings.hidden_left_out(content.hidden))
    content.notices[:] = dict.fromkeys(content.notices)
    return content


def _open(path: Path, content: Content) -> Any:
    import ezdxf
    from ezdxf import recover

    data = limits.read_bytes(path)
    if data.startswith(b"AC10"):
        raise InputError("is a DWG file. Save it as DXF.")
    if data.startswith(b"AutoCAD Binary DXF"):
        document = ezdxf.filemanagement.readfile(path)
        _tell_of_audit(document.audit(), content)
        return document
    if marked_encoding(data) or b"\n" not in data:
        # DXF's own escapes are right whatever code page its header names.
        data = re.sub(r"[^\0-\x7f]", lambda each: f"\\U+{min(ord(each[0]), 0xFFFD):04X}", decode(data)[0]).encode()
    data = re.sub(rb"(?<![ \t])[ \t]+(?=\r?\n)", b"", data).lstrip()
    document, auditor = recover.read(io.BytesIO(data))
    if not re.search(rb"(?i)\n\s*(?:EOF|ENDSEC)\W*$", data[-2000:]):
        raise InputError("ends in the middle, so some of it may be missing. Save it again as DXF.")
    if any(map(_is_bad_number, auditor.errors + auditor.fixes)) and _DECIMAL_COMMA.search(data):
        document, auditor = recover.read(io.BytesIO(_DECIMAL_COMMA.sub(rb"\1.\2", data)))
        content.notices.append(of_drawings.decimal_commas())
    for each in filter(_is_bad_number, auditor.errors + auditor.fixes):
        raise InputError(f"has a number that cannot be read ({each.message[:100]}). Save it again as DXF.")
    _tell_of_audit(auditor, content)
    return document


def _is_bad_number(entry: Any) -> bool:
    return bool(entry.message.startswith("recovered invalid floating point"))


def _tell_of_audit(auditor: Any, content: Content) -> None:
    """A mended table of styles is harmless; an entity that was removed or changed may be soil."""
    found = [(each.message, True) for each in auditor.errors]
    found += [
        (each.message, bool(re.search("(?i)(delet|remov|trash|ignor).*entit|block", each.message)))
        for each in auditor.fixes
    ]
    for serious, tell in ((True, of_drawings.drawing_damaged), (False, of_drawings.drawing_mended)):
        # Messages that differ only in their numbers are of one kind.
        kinds = Counter(re.sub(r"#[0-9A-F]+|\d+", "", text) for text, own in found if own == serious)
        examples = {re.sub(r"#[0-9A-F]+|\d+", "", text): text for text, _ in reversed(found)}
        content.notices += [tell(examples[kind][:200].rstrip("."), count) for kind, count in kinds.items()]


def _visible(document: Any, entities: Any, inherited: str, depth: int, content: Content) -> Iterator[tuple[str, Any]]:
    """Each entity with its layer, and with blocks expanded. A block itself gives None, so that it can be counted."""
    if depth > _DEEPEST_BLOCK:
        raise InputError("has blocks that contain themselves. Explode them.")
    for entity in entities:
        # In a block, layer 0 means the layer that the block is put on.
        own = entity.dxf.get("layer", "0") if entity.dxf.is_supported("layer") else "0"
        name, is_block = inherited if own == "0" else own, entity.dxftype() == "INSERT"
        layer = document.layers.get(name) if document.layers.has_entry(name) else None
        # A frozen layer hides all of a block; one that is off hides only what lies on it.
        hidden = layer is not None and (layer.is_frozen() or (layer.is_off() and not is_block))
        if hidden or (entity.dxf.is_supported("invisible") and entity.dxf.get("invisible", 0)):
            content.hidden[name] += 1
            yield name, None
        elif is_block:
            _tell_of_block(entity, content)
            for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield name, None
                parts = copy.virtual_entities(
                    skipped_entity_callback=lambda each, why: _tell_of_loss(each, why, content)
                )
                yield from _visible(document, parts, name, depth + 1, content)
                yield from _visible(
                    document, [each for each in copy.attribs if not each.is_invisible], name, depth, content
                )
        else:
            yield name, entity


def _tell_of_block(reference: Any, content: Content) -> None:
    from ezdxf.xclip import XClip

    name, definition, clip = reference.dxf.name, reference.block(), XClip(reference)
    if definition is not None and (definition.block.is_xref or definition.block.is_xref_overlay):
        content.notices.append(of_drawings.external_reference(definition.block.dxf.get("xref_path", name)))
    elif clip.has_clipping_path and clip.is_clipping_enabled:
        content.notices.append(of_drawings.clipped_block(name))


def _tell_of_loss(entity: Any, cause: str, content: Content) -> None:
    content.notices.append(of_drawings.lost_in_block(entity.dxftype(), cause))


def _add(entity: Any, layer: Layer) -> None:
    from ezdxf.path.converter import from_hatch_boundary_path, make_path

    kind = entity.dxftype()
    if kind in _CURVES and (kind != "POLYLINE" or entity.is_2d_polyline or entity.is_3d_polyline):
        if kind == "POLYLINE":
            fitted = [each for each in entity.vertices if not each.dxf.flags & _SPLINE_FRAME]
            entity.vertices[:] = fitted or entity.vertices
        if len(curve := make_path(entity)):
            layer.curves.append(curve)
        return
    layer.others[kind] += 1
    if kind == "POINT":
        layer.points.append(tuple(entity.dxf.location.vec2))
    elif kind in ("HATCH", "MPOLYGON"):
        borders = [each for each in entity.paths if not each.path_type_flags & _AROUND_TEXT]
        paths = [from_hatch_boundary_path(each, entity.ocs(), entity.dxf.elevation.z) for each in borders]
        layer.hatches.append(
            (entity.dxf.pattern_name, [loop for each in paths for loop in each.sub_paths() if len(loop)])
        )
    elif kind in ("TEXT", "ATTRIB", "MTEXT"):
        layer.labels.append((entity.plain_text(), _in_first_letter(entity)))
    elif kind in ("MULTILEADER", "MLEADER") and entity.context.mtext is not None:
        from ezdxf.tools.text import plain_mtext

        text = str(plain_mtext(entity.context.mtext.default_content))
        arrows = [line.vertices[0] for leader in entity.context.leaders for line in leader.lines if line.vertices]
        layer.labels += [(text, tuple(each.vec2)) for each in arrows]


def _in_first_letter(text: Any) -> tuple[float, float]:
    """A little inside the text from its anchor, which is often snapped to a border."""
    from ezdxf.math import Vec3

    if text.dxftype() == "MTEXT":
        row, column = divmod(text.dxf.attachment_point - 1, 3)
        anchor, inwards = text.dxf.insert, Vec3(1 - column, row - 1) * text.dxf.char_height / 20
        return tuple((anchor + inwards.rotate(math.radians(text.get_rotation()))).vec2)
    alignment, anchor, _ = text.get_placement()
    across = 0 if "CENTER" in alignment.name or alignment.name == "MIDDLE" else -1 if "RIGHT" in alignment.name else 1
    up = -1 if "TOP" in alignment.name else 0 if "MIDDLE" in alignment.name else 1
    inwards = (Vec3(across, up) * text.dxf.height / 20).rotate_deg(text.dxf.rotation)
    return tuple(text.ocs().to_wcs(anchor + inwards).vec2)
