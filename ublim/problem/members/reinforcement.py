"""Geogrids and nails."""

from pydantic import field_validator

from ublim.problem.table import Line, Polyline, Positive, Table


class Reinforcement(Table):
    """A straight geogrid or row of nails, which takes tension up to its `capacity`, per unit length out of plane.

    `bond` is the most that its force can change per unit of its own length. Its ends carry no force.
    """

    line: Line
    capacity: Positive
    bond: Positive

    @field_validator("line")
    @classmethod
    def _check_straight(cls, line: Polyline | str) -> Polyline | str:
        if not isinstance(line, str) and len(line) > 2:
            raise ValueError("must be straight. Give its two ends.")
        return line
