"""Reading site data into the plain numbers of a value that varies."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ublim.base import limits
from ublim.base.arrays import Floats
from ublim.errors import InputError
from ublim.notices import of_site_data
from ublim.problem.profiles import Profile, make_profile
from ublim.problem.site_data import CONE_KEYS, SiteData, Sounding, Source
from ublim.readers.headings import PORE_PRESSURE, STRENGTH
from ublim.readers.site import Log, Request
from ublim.readers.site_file import read_site_file


def read_site_data(data: dict[str, Any], quantity: str | None) -> dict[str, Any]:
    """The keys of a `Variation`. `quantity` is what it is for, if that is known."""
    if "sources" in data:
        raise InputError("has been read already. Change the problem file, and load that again.")
    for key in ("value", "gradient"):
        if data.get(key) is not None:
            raise InputError("does not go with site data. Give value, gradient and datum alone; or remove it.", (key,))
    asked = SiteData(**{key: each for key, each in data.items() if each is not None})
    units = asked.units or "SI"
    if asked.grid is not None:
        found, logs = _grid(asked, asked.grid, quantity, units)
    elif asked.soundings is not None:
        found, logs = _field(asked, asked.soundings, quantity, units)
    else:
        profile, source, log = _one(asked, quantity, units)
        found, logs = {"profile": profile.line.tolist(), "datum": profile.datum, "sources": [source]}, [log]
    return found | {"units": units if any(each.converted for each in logs) else None}


@contextmanager
def _naming(kind: str, path: Path | None) -> Iterator[None]:
    """An error that names no key of its own is about the file."""
    try:
        yield
    except InputError as error:
        if error.key:
            raise
        reason = error.reason.replace('"FILE"', repr(path.name)) if path else error.reason
        raise InputError(reason, (kind,), *[path.name] if path else []) from None


def _request(asked: Sounding, quantity: str | None, units: str) -> Request:
    holes, tests = asked.borehole or (), asked.test or ()
    return Request(
        units, quantity, asked.columns, asked.sheet, holes, tests, asked.datum is not None, asked.datum == "file"
    )


def _one(asked: Sounding, quantity: str | None, units: str) -> tuple[Profile, Source, Log]:
    asked.check_whole()
    if asked.cone and quantity == PORE_PRESSURE:
        raise InputError("gives a strength, and no pore pressure. Give a profile or a grid.", ("cone",))
    kind, given = ("cone", asked.cone) if asked.cone else ("profile", asked.profile)
    path = given if isinstance(given, Path) else None
    with _naming(kind, path):
        if path is None:
            depths, values = np.array(given).T
            log = Log({"depth": depths, "value": values}, [f"{len(depths):,} rows"])
        else:
            log = read_site_file(path, kind, _request(asked, quantity, units))
        profile = make_profile(asked, log, units)
    quantity = STRENGTH if asked.cone else log.quantity or quantity
    if quantity == STRENGTH and asked.design_line and (asked.design_line.fractile or 0) > 0.5:
        log.warnings.append(of_site_data.high_fractile())
    source = Source(
        name=path.name if path else "the rows given",
        how="; ".join(log.told),
        warnings=tuple(log.warnings),
        quantity=log.quantity or (STRENGTH if asked.cone else None),
        x=asked.x,
        readings=profile.readings.tolist(),
        sand=profile.sand.tolist(),
        design_line=asked.design_line,
    )
    return profile, source, log


def _grid(asked: SiteData, path: Path, quantity: str | None, units: str) -> tuple[dict[str, Any], list[Log]]:
    with _naming("grid", path):
        log = read_site_file(path, "grid", _request(asked, quantity, units))
    if "depth" in log.values and not isinstance(asked.datum, float):
        raise InputError("must be a number. Give the level y from which the grid's depths count.", ("datum",))
    if "depth" not in log.values and asked.datum is not None:
        raise InputError("has no effect, as the grid gives y. Remove it.", ("datum",), asked.datum)
    if isinstance(asked.datum, float):
        log.values["level"] = asked.datum - log.values["depth"]
        log.told.append(f"the datum at y = {asked.datum:g}")
    rows = np.column_stack([log.values[each] for each in ("x", "level", "value")])
    source = Source(name=path.name, how="; ".join(log.told), warnings=tuple(log.warnings), quantity=log.quantity)
    return {"grid": rows.tolist(), "sources": [source]}, [log]


def _field(
    asked: SiteData, soundings: tuple[Sounding, ...], quantity: str | None, units: str
) -> tuple[dict[str, Any], list[Log]]:
    """Linear in x between the soundings, at each level."""
    shared = {key: each for key, each in asked if each is not None and key in Sounding.model_fields}
    found, unused = {}, set(shared)
    for index, own in enumerate(soundings):
        taken = {key: each for key, each in shared.items() if getattr(own, key) is None}
        if own.cone or own.profile:
            taken = {key: each for key, each in taken.items() if key not in ("cone", "profile")}
        if not own.cone and "cone" not in taken:
            taken = {key: each for key, each in taken.items() if key not in CONE_KEYS}
        unused -= taken.keys()
        try:
            if own.x is None or own.x in found:
                raise InputError("must be given, and differ from that of the others. Place each sounding.", ("x",))
            found[own.x] = _one(own.model_copy(update=taken), quantity, units)
        except InputError as error:
            error.key = ("soundings", index, *error.key)
            raise
    for key in sorted(unused):
        raise InputError("is used by none of the soundings. Remove it.", (key,))
    profiles, sources, logs = zip(*(found[x] for x in sorted(found)), strict=True)
    # All are now measured down from y = 0.
    levels, values = _on_common_levels([each.line - [each.datum, 0] for each in profiles])
    limits.require_at_most(values.size, limits.ROWS, "points between its soundings", ("soundings",))
    grid = np.stack([*np.meshgrid(sorted(found), levels, indexing="ij"), values], axis=-1).reshape(-1, 3)
    lowered = [
        source.model_copy(
            update={
                "readings": tuple(map(tuple, (profile.readings - [profile.datum, 0]).tolist())),
                "sand": tuple(map(tuple, (profile.sand - profile.datum).tolist())),
                "top": profile.datum - float(profile.line[0, 0]),
                "how": f"{source.how}; the datum at y = {profile.datum:g}",
            }
        )
        for profile, source in zip(profiles, sources, strict=True)
    ]
    return {"grid": grid.tolist(), "sources": lowered}, list(logs)


def _on_common_levels(lines: list[Floats]) -> tuple[Floats, Floats]:
    """Levels from the highest top down to the highest base, twice at a step, and each line's values there."""
    lines = [np.column_stack([each[:, 0].round(9), each[:, 1]]) for each in lines]
    depths = np.unique(np.concatenate([each[:, 0] for each in lines]))
    depths = depths[depths <= min(each[-1, 0] for each in lines)]
    if depths[-1] <= max(each[0, 0] for each in lines):
        raise InputError("have no level in common. Check their datums, or extend them with 'between'.", ("soundings",))
    # At a depth that is given twice, np.interp gives the later row.
    below = np.array([np.interp(depths, *each.T) for each in lines])
    above = np.array([np.interp(-depths, -each[::-1, 0], each[::-1, 1]) for each in lines])
    is_step = np.isin(depths, np.concatenate([each[1:, 0][np.diff(each[:, 0]) == 0] for each in lines]))
    is_step[-1] = False
    kept = np.column_stack([np.ones(len(depths), bool), is_step])
    return 0.0 - np.repeat(depths, 1 + is_step), np.stack([above, below], axis=-1)[:, kept]
