"""An unlined tunnel in clay that strengthens with depth.

The circle is a polygon of 48 sides drawn round it. The bounds are strict for that polygon, whose opening is
larger than the circle by 0.2% of the radius at its corners.
"""

import ublim

clay = ublim.Material(unit_weight=19, cohesion=ublim.Variation(value=60, gradient=3, datum=0))
result = ublim.solve(ublim.standard.tunnel(diameter=6, cover=6, soil=clay, sides=48), gap=2)
print(result.summary())
result.save("circular_tunnel-results")
