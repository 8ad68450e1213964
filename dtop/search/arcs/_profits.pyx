"""The duals of the arc model, laid out so that any arc's reduced profit takes a few steps."""

cimport cython
from libc.math cimport INFINITY, fabs

from dtop.search.arcs._forms cimport Form, Term

import numpy as np


@cython.final
cdef class SetWeights:
    """Weighted sets, for the total weight of those that hold two given members."""

    cdef void reset(self, int members, int sets) noexcept nogil:
        self.words = (sets + 63) // 64
        self.masks.assign(members * self.words, 0)
        self.weights.clear()


@cython.final
cdef class Profits:
    """An arc's reduced profit is what its tail and its head bring, less the price of its length,
    plus the weight of the sets that hold both its ends, less its share of the range rows.

    `visits` has the reduced profit of each place, without its score.
    """

    def __init__(self, network, duals):
        self.site, self.first_pose = network.site, network.first_pose
        self.to_tail, self.from_head = network.least_from_start, network.least_to_end
        self.length_price = duals.lengths
        cdef const double[::1] degree = duals.degrees[network.place]
        cdef const double[::1] balance = network.balance_sign * (
            duals.balances[network.balance_row] if network.balances else 0
        )
        cdef int pose
        for pose in range(degree.shape[0]):
            self.leaving.push_back(-degree[pose] - balance[pose])
            self.entering.push_back(-degree[pose] + balance[pose])
        self.visits = 2 * duals.degrees
        self.visits[network.targets :] += duals.lengths
        self.size = 4 * np.abs(duals.degrees).sum() + 2 * np.abs(duals.balances).sum()
        self.size += 2 * duals.lengths.sum()
        self.of_sites, self.of_ranges, self.of_poses = SetWeights(), SetWeights(), SetWeights()
        self.add_terms(duals.forms, duals.of_forms)
        self.summarise_sites()

    cdef void add_terms(self, list forms, const double[::1] duals):
        cdef double[::1] visits = self.visits
        cdef int sites = self.first_pose.shape[0] - 1, terms = 0, ranges = 0, row, i, pose, site
        cdef vector[int] held = vector[int](sites)  # poses of each site in a term
        cdef vector[char] is_whole
        cdef SetWeights sets
        cdef Form form
        cdef Term term
        cdef double weight
        for form in forms:
            ranges += form.is_range
            for term in form.terms:
                for i in range(term.first, term.last):
                    held[self.site[form.poses[i]]] += 1
                is_whole.push_back(True)
                for i in range(term.first, term.last):
                    site = self.site[form.poses[i]]
                    if 0 < held[site] < self.first_pose[site + 1] - self.first_pose[site]:
                        is_whole[is_whole.size() - 1] = False
                    held[site] = 0
                terms += is_whole.back()
        self.of_sites.reset(sites, terms - ranges)
        self.of_ranges.reset(sites, ranges)
        self.of_poses.reset(self.site.shape[0], is_whole.size() - terms)
        self.bonus.assign(sites, 0)
        self.range_price.assign(sites, 0)
        terms = 0
        for row, form in enumerate(forms):
            self.size += fabs(duals[row]) * form.size
            for i in range(<int> form.places.size()):
                visits[form.places[i]] -= duals[row] * form.weights[i]
            for term in form.terms:
                if form.is_range:
                    sets, weight = self.of_ranges, duals[row] * term.one_end
                else:
                    sets = self.of_sites if is_whole[terms] else self.of_poses
                    weight = duals[row] * (2 * term.one_end - term.both_ends)
                if sets is self.of_poses and weight > 0:
                    raise ValueError("a set that splits a site may only lower an arc's profit")
                for i in range(term.first, term.last):
                    pose = form.poses[i]
                    site = self.site[pose]
                    join(sets, pose if sets is self.of_poses else site, sets.weights.size())
                    if not form.is_range:
                        self.leaving[pose] -= duals[row] * term.one_end
                        self.entering[pose] -= duals[row] * term.one_end
                    if pose == self.first_pose[site] and weight > 0:
                        if form.is_range:
                            self.range_price[site] += weight
                        else:
                            self.bonus[site] += weight
                sets.weights.push_back(weight)
                terms += 1

    cdef void summarise_sites(self) noexcept nogil:
        cdef int sites = self.first_pose.shape[0] - 1, words = self.of_poses.words, pose, site, word
        self.best_leaving.assign(sites, -INFINITY)
        self.best_entering.assign(sites, -INFINITY)
        self.least_to_tail.assign(sites, INFINITY)
        self.least_from_head.assign(sites, INFINITY)
        self.wholly.assign(sites * words, ~0ULL)
        for pose in range(self.site.shape[0]):
            site = self.site[pose]
            self.best_leaving[site] = max(self.best_leaving[site], self.leaving[pose])
            self.best_entering[site] = max(self.best_entering[site], self.entering[pose])
            self.least_to_tail[site] = min(self.least_to_tail[site], self.to_tail[pose])
            self.least_from_head[site] = min(self.least_from_head[site], self.from_head[pose])
            for word in range(words):
                self.wholly[site * words + word] &= self.of_poses.masks[pose * words + word]
