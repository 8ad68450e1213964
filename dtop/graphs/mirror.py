"""Finds the pose that a route passes in place of each one, when it is flown backwards."""

import math

import numpy as np

from dtop.base.arrays import Floats, Indices
from dtop.base.tolerances import HEADING_STEPS, MIRROR_SLACK
from dtop.targets.passes import Passes


def mirror_poses(passes: Passes, depot_legs: Floats, budget: float) -> Indices | None:
    """Return each pose's opposite, or None if routes are not as long when flown backwards.

    The opposite is at the same place on the reverse heading, or is the same line flown the other
    way. The only pose at a place is its own opposite. Unless both are out of reach, the leg from
    the start to a pose must be as long as that from its opposite to the end; `depot_legs` has those
    two rows. The air must be calm.
    """
    poses, (from_start, to_end) = passes.exits, depot_legs
    # The two runs of a line end at different places, and count as being at one.
    places = np.column_stack([passes.owner, np.where(passes.are_runs[:, None], 0, poses[:, :2])])
    place_ids = np.unique(places, axis=0, return_inverse=True)[1].ravel()
    headings = np.rint((poses[:, 2] + poses[:, 3] / 2) / math.tau * HEADING_STEPS) % HEADING_STEPS
    half_turns = np.where(np.bincount(place_ids)[place_ids] > 1, HEADING_STEPS / 2, 0)
    keys = place_ids * float(HEADING_STEPS) + headings
    # Flown backwards, a pass is left on the reverse of the heading on which it is entered.
    entering = np.rint((passes.entries[:, 2] + poses[:, 3] / 2) / math.tau * HEADING_STEPS)
    opposite_keys = keys - headings + (entering + half_turns) % HEADING_STEPS
    order = np.argsort(keys)
    found = np.searchsorted(keys[order], opposite_keys)
    mirror = order[found.clip(max=len(keys) - 1)].astype(np.intc)
    paired = (keys[mirror] == opposite_keys) & (mirror[mirror] == np.arange(len(keys)))
    are_as_long = np.abs(from_start - to_end[mirror]) <= MIRROR_SLACK * budget
    out_of_reach = np.minimum(from_start + to_end, (from_start + to_end)[mirror]) > budget
    return mirror if (paired & (are_as_long | out_of_reach)).all() else None
