"""A 2 m footing on undrained clay, built in code. Prandtl's answer is (2 + π) c B = 514.16 kN/m."""

import ublim

problem = ublim.Problem(
    analysis=ublim.Analysis(find="load_factor", on=["column"]),
    materials={"clay": ublim.Material(unit_weight=18, cohesion=50)},
    regions=[ublim.Region(material="clay", polygon=[(-6, -4), (6, -4), (6, 0), (-6, 0)])],
    bodies=[ublim.Body(name="footing", line=[(-1, 0), (1, 0)])],
    loads=[ublim.Load(name="column", body="footing", force=(0, -1))],
)
result = ublim.solve(problem)
print(result.summary())
result.plot().figure.savefig("strip_footing.png")
