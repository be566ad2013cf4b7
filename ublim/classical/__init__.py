"""The mechanisms and closed forms of three papers. Angles are in degrees, and each figure has `.plot(ax=None)`.

- `fang_hirst`: Fang and Hirst, on the stability factor of slopes.
- `hansen`: Bent Hansen, on approximate rupture figures in clay.
- `lift_off`: the note on a footing that lifts off clay under an eccentric, inclined load.
"""

from ublim.classical import fang_hirst, hansen, lift_off

__all__ = ["fang_hirst", "hansen", "lift_off"]
