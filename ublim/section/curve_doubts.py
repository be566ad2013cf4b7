"""What a curved envelope was taken to mean, and what in it may be a slip."""

import math
from collections.abc import Iterator

from ublim.notices import of_curves
from ublim.notices.notice import Notice
from ublim.problem.materials import Material
from ublim.problem.strengths import dips_of_table, sides_of_table

# In metres: the weakest and the strongest rock carry a column of themselves about so high.
_COLUMNS, _METRE = (10, 25_000), {"SI": 1, "US": 3.28}
_GREATEST_MI = 40
# In degrees.
_STEEP = 55


def curve_doubts(name: str, material: Material, units: str) -> Iterator[Notice]:
    if (rock := material.hoek_brown) is not None:
        compression = rock.intact_strength * rock.s**rock.a
        tension = min(rock.tension, math.inf if material.tension_cutoff is None else material.tension_cutoff)
        yield of_curves.rock_mass(name, rock.disturbance, rock.mb, rock.s, rock.a, compression, tension)
        least, greatest = (each * _METRE[units] * material.unit_weight for each in _COLUMNS)
        if material.unit_weight and not least <= rock.intact_strength <= greatest:
            yield of_curves.unlike_intact_rock(name, rock.intact_strength < least)
        if rock.mi > _GREATEST_MI:
            yield of_curves.large_mi(name)
    if (table := material.envelope) is not None:
        cohesions, slopes = sides_of_table(table)
        limits = [cohesions[0] / slopes[0] if slopes[0] else None, material.tension_cutoff]
        limit = min((each for each in limits if each is not None), default=None)
        angle = math.degrees(math.atan(slopes[-1]))
        yield of_curves.table_continued(name, limit, table[-1][0], angle)
        if dip := dips_of_table(table).max():
            yield of_curves.table_smoothed(name, dip)
        if angle > _STEEP:
            yield of_curves.steep_table(name, angle)
        if table[0][0] > 0 and cohesions[0] > 0:
            yield of_curves.table_starts_late(name, table[0][0], cohesions[0])
