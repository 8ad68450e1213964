"""Keeps the triangle inequality where snapping would break it.

A leg that just fails to snap flies a whole circle more than two that each just do. Such a leg
is rare, and has a floor under its length. It takes the shortest chain over the targets instead.
"""

cimport cython
from libcpp.algorithm cimport swap

from dtop._dubins cimport Path, make_pose, poses_of, snap_distance

import numpy as np


cdef struct Waypoint:
    Pose pose
    int number  # point by point, and heading by heading; the others count down from -1
    double floor  # no way on to the goal is shorter
    double flown  # the shortest chain to it so far
    int previous  # on that chain, or -1


@cython.final
cdef class Shortcuts:
    """The shortest ways between poses where there are no zones. Nearly all are the direct leg.

    A chain may pass each of the `points` on each of the `headings`, and each of the `others`, which
    are rows of (x, y, heading).
    """

    def __init__(self, Flyer flyer, points, headings, others=None):
        self.flyer, self.points, self.headings = flyer, points, headings
        self.others = np.zeros((0, 3)) if others is None else others

    cdef double length(self, const Pose* start, const Pose* goal, vector[int]* via) noexcept nogil:
        """Return the length of the shortest way. A leg at its floor cannot be beaten.

        Unless it is NULL, `via` gets the numbers of the poses inside the way, the last first.
        """
        cdef Path path = self.flyer.path(start, goal)
        if path.floor == path.length:
            return path.length
        return self.search(start, goal, path.length, via)

    cdef double search(
        self, const Pose* start, const Pose* goal, double direct, vector[int]* via
    ) noexcept nogil:
        """Return the length of the shortest chain, or `direct` if none saves more than a snap.

        This is A* (Hart, Nilsson and Raphael), with the floor to the goal as its lower bound.
        """
        cdef double best = direct - snap_distance(start, goal, self.flyer.radius), length
        cdef vector[Waypoint] near = waypoints_within(self, start, goal, best)
        cdef int last = -1, settled, i, nearest
        for settled in range(<int> near.size()):
            nearest = settled
            for i in range(settled, <int> near.size()):
                if near[i].flown + near[i].floor < near[nearest].flown + near[nearest].floor:
                    nearest = i
            swap[Waypoint](near[settled], near[nearest])
            if near[settled].flown + near[settled].floor >= best:
                break
            length = near[settled].flown + self.flyer.path(&near[settled].pose, goal).length
            if length < best:
                best, last = length, settled
            for i in range(settled + 1, <int> near.size()):
                length = self.flyer.path(&near[settled].pose, &near[i].pose).length
                if near[settled].flown + length < near[i].flown:
                    near[i].flown, near[i].previous = near[settled].flown + length, settled
        if last < 0:
            return direct
        while via and last >= 0:
            via.push_back(near[last].number)
            last = near[last].previous
        return best

    def lengths(self, const double[:, :] starts, const double[:, :] goals):
        """Return the length of the shortest way from each start to the goal in the same row."""
        cdef double[::1] found = np.empty(starts.shape[0])
        cdef vector[Pose] origins = poses_of(starts), ends = poses_of(goals)
        cdef size_t i
        with nogil:
            for i in range(origins.size()):
                found[i] = self.length(&origins[i], &ends[i], NULL)
        return np.asarray(found)

    def table(self, const double[:, :] starts, const double[:, :] goals):
        """Return the length of the shortest way from each start to each goal."""
        cdef double[:, ::1] found = np.empty((starts.shape[0], goals.shape[0]))
        cdef vector[Pose] origins = poses_of(starts), ends = poses_of(goals)
        cdef size_t i, j
        with nogil:
            for i in range(origins.size()):
                for j in range(ends.size()):
                    found[i, j] = self.length(&origins[i], &ends[j], NULL)
        return np.asarray(found)

    def between(self, start, goal):
        """Return the poses that the shortest way passes between its ends, which are mostly none."""
        cdef Pose first = make_pose(start[0], start[1], start[2])
        cdef Pose last = make_pose(goal[0], goal[1], goal[2])
        cdef vector[int] via
        self.length(&first, &last, &via)
        return tuple([self.waypoint_pose(number) for number in via][::-1])

    def waypoint_pose(self, int number):
        """Return the (x, y, heading) of the waypoint with this number."""
        if number < 0:
            return tuple(self.others[~number])
        point, heading = divmod(number, self.headings.shape[0])
        return self.points[point, 0], self.points[point, 1], self.headings[heading]


cdef vector[Waypoint] waypoints_within(
    Shortcuts shortcuts, const Pose* start, const Pose* goal, double longest
) noexcept nogil:
    """Return the poses through which a way could be shorter than `longest`, going by its floors."""
    cdef vector[Waypoint] tried, near
    cdef int count = shortcuts.headings.shape[0], i, j
    cdef Pose pose = start[0]
    cdef Path outward
    cdef Waypoint waypoint
    for i in range(shortcuts.points.shape[0]):
        pose.x, pose.y = shortcuts.points[i, 0], shortcuts.points[i, 1]
        if shortcuts.flyer.soonest(start, &pose) + shortcuts.flyer.soonest(&pose, goal) < longest:
            for j in range(count):
                pose = make_pose(pose.x, pose.y, shortcuts.headings[j])
                tried.push_back(Waypoint(pose, i * count + j, 0, 0, -1))
    for i in range(shortcuts.others.shape[0]):
        pose.x, pose.y = shortcuts.others[i, 0], shortcuts.others[i, 1]
        if shortcuts.flyer.soonest(start, &pose) + shortcuts.flyer.soonest(&pose, goal) < longest:
            pose = make_pose(pose.x, pose.y, shortcuts.others[i, 2])
            tried.push_back(Waypoint(pose, ~i, 0, 0, -1))
    for waypoint in tried:
        outward = shortcuts.flyer.path(start, &waypoint.pose)
        waypoint.floor = shortcuts.flyer.path(&waypoint.pose, goal).floor
        waypoint.flown = outward.length
        if outward.floor + waypoint.floor < longest:
            near.push_back(waypoint)
    return near
