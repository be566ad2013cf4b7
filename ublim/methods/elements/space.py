"""What the elements need to know of space: the parts of strain and stress, and how they bound σ1 and σ3."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from ublim.base.arrays import Floats
from ublim.methods.elements.criteria import Criterion, on_one_circle
from ublim.methods.elements.envelope import Limit, Limits
from ublim.section.section import Section


class PlaneStrain:
    """The parts of strain are (εxx + εyy, εxx − εyy, γxy), and those of stress ((σxx + σyy)/2, (σxx − σyy)/2, σxy).

    Their products sum to the work. The first of each is the one that the pore pressure works on.
    """

    parts = 3

    def criterion(self, envelope: Sequence[Limit]) -> Criterion:
        """σ1 and σ3 are the ends of Mohr's circle in the plane, so each limit is one second-order cone."""
        flows, costs, yardsticks = [], [], []
        for limit in envelope:
            nothing = np.zeros(len(limit.reach))
            flows.append(np.diag([limit.sine, 1 / limit.axes[0], 1 / limit.axes[1]]))
            costs += [limit.reach, nothing + limit.offset, nothing]
            yardsticks += [limit.yardstick, nothing, nothing]
        return Criterion(np.hstack(flows), np.column_stack(costs), np.column_stack(yardsticks), linear=0)

    def curved_criterion(self, limits: Limits) -> Criterion:
        return on_one_circle(limits, np.array([[0.0, 0, 0], [0, 1, 0], [0, 0, 1], [-1, 0, 0]]), centre=0)

    def strain(self, derivatives: Sequence[csr_array], velocities: Sequence[csr_array]) -> list[csr_array]:
        """Its parts, from the operators ∂/∂x and ∂/∂y, and the velocities along x and y."""
        (by_x, by_y), (along_x, along_y) = derivatives, velocities
        stretch_x, stretch_y = by_x @ along_x, by_y @ along_y
        shear = by_y @ along_x + by_x @ along_y
        return [csr_array(each) for each in (stretch_x + stretch_y, stretch_x - stretch_y, shear)]

    def tensor(self, parts: Sequence[csr_array]) -> list[csr_array]:
        """σxx, σyy and σxy."""
        mean, difference, shear = parts
        return [csr_array(mean + difference), csr_array(mean - difference), shear]

    def parts_of(self, tensor: Floats) -> Floats:
        """The way back, for stresses (k, 3)."""
        xx, yy, xy, *hoop = tensor.T
        return np.column_stack([(xx + yy) / 2, (xx - yy) / 2, xy, *(each - (xx + yy) / 2 for each in hoop)])

    def contract(self, tensor: Sequence[csr_array], by_x: csr_array, by_y: csr_array) -> list[csr_array]:
        """σ · (by_x, by_y): a traction if those are the parts of a normal, and the divergence if derivatives."""
        xx, yy, xy = tensor
        return [csr_array(by_x @ xx + by_y @ xy), csr_array(by_x @ xy + by_y @ yy)]


class Axisymmetry(PlaneStrain):
    """A fourth part of strain is that of the hoop, which the first includes. That of stress is σθ less the first.

    σ1 and σ3 are the ends of the circle in the plane, or one of them is σθ. So each limit is three, on one cone.
    """

    def criterion(self, envelope: Sequence[Limit]) -> Criterion:
        """The radius in the plane is one more row."""
        (across, upright), sine = envelope[0].axes, np.array([each.sine for each in envelope])
        of_hoop = np.concatenate([0 * sine, (1 + sine) / 2, (sine - 1) / 2])
        of_radius = np.concatenate([1 + 0 * sine, (1 - sine) / 2, (1 + sine) / 2])
        linear = np.stack([np.tile(sine, 3), 0 * of_hoop, 0 * of_hoop, of_hoop / across, of_radius])
        cone = np.array([[0, 0, 0], [0, 1 / across, 0], [0, 0, 1 / upright], [0, 0, 0], [-1, 0, 0]])
        reach = np.column_stack([each.reach for each in envelope] * 3)
        yardstick = np.pad(np.column_stack([each.yardstick for each in envelope] * 3), [(0, 0), (0, 3)])
        offset = np.broadcast_to(envelope[0].offset, len(reach))[:, None]
        cost = np.hstack([reach + offset * of_hoop, offset * [0, 1, 0]])
        return Criterion(np.hstack([linear, cone]), cost, yardstick, linear=len(of_hoop))

    def curved_criterion(self, limits: Limits) -> Criterion:
        """The limits are on one circle that holds both that in the plane and σθ, whose centre and radius come last."""
        holds = np.array([[1.0, -1, 1, -1], [0] * 4, [0] * 4, [0, 0, 1, -1], [1, 1, 0, 0], [-1, 1, -1, 1], [-1] * 4])
        cone = np.zeros((7, 3))
        cone[[4, 1, 2], [0, 1, 2]] = -1, 1, 1
        return on_one_circle(limits, np.hstack([holds, cone]), centre=5)


_SPACES = {"plane": PlaneStrain(), "axisymmetric": Axisymmetry()}


def space_of(section: Section) -> PlaneStrain:
    return _SPACES[section.space]
