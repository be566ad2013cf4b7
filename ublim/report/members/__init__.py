"""Drawing each kind of member."""

from ublim.report.draw_section import Drawing
from ublim.report.members.bodies import draw_bodies
from ublim.report.members.reinforcement import draw_bars
from ublim.report.members.structures import draw_beams, draw_struts


def draw_members(drawing: Drawing) -> None:
    draw_bars(drawing)
    draw_struts(drawing)
    draw_beams(drawing)
    draw_bodies(drawing)
