"""What a curved envelope was taken to mean, and what in it may be a slip."""

import math
from collections.abc import Iterator

from ublim.notices import of_curves
from ublim.notices.notice import Notice
from ublim.problem.materials import Material
from ublim.problem.strengths import sides_of_table

# In metres: the weakest rock carries a column of itself this high, and none does if its MPa are read as kPa.
_LOWEST_COLUMN = 10


def curve_doubts(name: str, material: Material) -> Iterator[Notice]:
    if (rock := material.hoek_brown) is not None:
        compression, tension = rock.intact_strength * rock.s**rock.a, rock.intact_strength * rock.s / rock.mb
        tension = min(tension, math.inf if material.tension_cutoff is None else material.tension_cutoff)
        yield of_curves.rock_mass(name, rock.disturbance, rock.mb, rock.s, rock.a, compression, tension)
        if rock.intact_strength < _LOWEST_COLUMN * material.unit_weight:
            yield of_curves.weak_intact_rock(name)
    if (table := material.envelope) is not None:
        cohesions, slopes = sides_of_table(table)
        limits = [cohesions[0] / slopes[0] if slopes[0] else None, material.tension_cutoff]
        least = min((each for each in limits if each is not None), default=None)
        yield of_curves.table_continued(name, least, table[-1][0], math.degrees(math.atan(slopes[-1])))
        if table[0][0] > 0 and cohesions[0] > 0:
            yield of_curves.table_starts_late(name, table[0][0], cohesions[0])
