"""Whole routes from labels: those that reach the goal alone, and those joined half-way.

The join is that of bounded bidirectional labelling (Righini and Salani 2006).

A *head* is a label that ran in the direction of the pass, and a *tail* one that ran against it. The
*bar* is the profit that a route must pass to be offered.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libcpp.algorithm cimport reverse, stable_sort
from libcpp.vector cimport vector

from dtop.search._timing cimport joined_duration, meet
from dtop.search.pricing._labels cimport NONE, Batch, label_state, label_target
from dtop.search.pricing._rules cimport Rules, clashes, pairing, pending_bonus

cdef int CANDIDATES_PER_ROUTE = 4  # to choose varied ones from; more give more variety, slowly
cdef int POSES_PER_ITEM = 8  # that a thread claims at a time; more shares the work less evenly


cdef class Joiner(SharedWork):
    """Offers each route above a bar to a subclass, which keeps what it wants in its own buckets.

    No route is missed. Every route has a last label within `reach`. If it goes on from there, its
    next label is among the heads too, and the rest of it is no longer than `budget - reach`, as the
    tails are. Routes come out as (reduced profit, targets), in the direction of the heads.
    """

    def __init__(
        self, double threshold, LabelStore heads, LabelStore tails=None, double reach=INFINITY,
        HelpBoard board=None,
    ):
        self.threshold, self.heads, self.tails, self.reach = threshold, heads, tails, reach
        self.board = board

    cdef long long finish(self, int label, int bucket) except -1 nogil:
        """Offer the routes that begin with this head, and return the work.

        A head within reach is a route as it stands. One that is past it is joined with the tails.
        """
        self.heads.limits.check()
        if self.heads.length[label] > self.reach:
            return self.join(label, bucket)
        if self.heads.profit[label] > self.threshold:
            self.offer(bucket, Join(self.heads.profit[label], label, NONE))
        return 0

    cdef long long join(self, int crossing, int bucket) except -1 nogil:
        """Offer the routes in which a tail at the pose of `crossing` takes that label's place.

        Return the work. Tails come best first in each batch, so the scan stops at the first that
        could not pass the bar even with every bonus.
        """
        cdef const Rules* rules = self.heads.rules
        cdef int pose = self.heads.pose[crossing], head = self.heads.parent[crossing], tail = 0
        cdef int index = self.tails.latest[pose], last = label_target(self.heads, head)
        cdef const uint64_t* state = label_state(self.heads, head)
        cdef double* bar = self.bar(crossing)
        cdef const Batch* batch
        cdef double left = self.heads.budget - self.heads.length[crossing]
        cdef double profit = 0, most, total
        cdef uint64_t signature = 0
        cdef long long work = 0
        if head != NONE:
            profit, signature = self.heads.profit[head], self.heads.signature[head]
            if self.heads.label_rules.pays_connections:
                profit += self.heads.label_rules.connection[last, self.heads.owner[pose]]
        most = profit + pending_bonus(rules, state)
        while index != NONE and most + self.tails.batches[index].best_so_far > bar[0]:
            batch = &self.tails.batches[index]
            index = batch.earlier
            if batch.shortest > left:
                continue
            for tail in range(batch.first, batch.end):
                if most + self.tails.profit[tail] <= bar[0]:
                    break
                if (
                    signature & self.tails.signature[tail]
                    and clashes(rules, state, label_state(self.tails, tail))
                    or self.tails.length[tail] > left
                    or self.heads.keeps_timings and not in_time(self, crossing, tail)
                    or self.heads.label_rules.bans_two_cycles and head != NONE
                    and label_target(self.tails, self.tails.parent[tail]) == last
                ):
                    continue
                total = (
                    profit + self.tails.profit[tail]
                    + pairing(rules, state, label_state(self.tails, tail))
                )
                work += 3
                if total > bar[0]:
                    self.offer(bucket, Join(total, head, tail))
            work += 2 + (tail - batch.first) // 2
        return work

    cdef double* bar(self, int label) noexcept nogil:
        """Point to the profit that a join of this label must pass. Offers may raise it."""
        return &self.threshold

    cdef int offer(self, int bucket, Join join) except -1 nogil:
        """Take a route that has passed the bar. A subclass supplies this."""
        return 0

    cdef tuple as_route(self, Join join):
        """Return a join as (reduced profit, targets), in the direction of the heads."""
        cdef vector[int] targets
        trace(self.heads, join.head, targets)
        reverse(targets.begin(), targets.end())
        trace(self.tails, join.tail, targets)
        return join.profit, tuple(targets)


cdef inline bint in_time(Joiner joiner, int head, int tail) noexcept nogil:
    """Return whether two labels at one pose make a route that keeps its windows and its budget."""
    cdef double horizon = joiner.heads.windows.horizon
    return meet(joiner.heads.timing[head], joiner.tails.timing[tail], horizon) and (
        joined_duration(joiner.heads.timing[head], joiner.tails.timing[tail], horizon)
        <= joiner.heads.budget
    )


cdef int trace(LabelStore store, int label, vector[int]& targets) except -1:
    """Append the targets of a label's partial route, the last first."""
    while label != NONE:
        targets.push_back(label_target(store, label))
        label = store.parent[label]
    return 0


cdef bint is_better(const Join& join, const Join& rival) noexcept nogil:
    return join.profit > rival.profit


cdef bint differs(size_t size, vector[char]& visited, vector[vector[int]]& others) noexcept:
    """Return whether a route differs from each of `others` in over an eighth of its `size`.

    `visited` flags the route's targets. A target that just one of two routes has counts once.
    """
    cdef size_t i, shared
    cdef int target
    for i in range(others.size()):
        shared = 0
        for target in others[i]:
            shared += visited[target]
        if size + others[i].size() - 2 * shared <= size // 8:
            return False
    return True


cdef class BestRoutes(Joiner):
    """Keeps the best route for each pose of the heads, so that most of them differ.

    The best of all routes is among them, if it passes the threshold.
    """

    cdef vector[Join] best_at

    def best(self, Py_ssize_t count):
        """Run the join, and return up to `count` routes as (reduced profit, targets), best first.

        Only the best route through each pose of the heads is a candidate, so the first is the best
        of all, but the others need not be the next best.
        """
        return [self.as_route(join) for join in self.ranked(count)]

    def varied(self, Py_ssize_t count):
        """Return up to `count` routes as `best` does, without those too like a better one."""
        cdef vector[vector[int]] chosen
        cdef vector[int] targets
        cdef vector[char] visited = vector[char](self.heads.label_rules.allowed.shape[0], 0)
        cdef Join join
        cdef int target
        routes = []
        for join in self.ranked(CANDIDATES_PER_ROUTE * count):
            targets.clear()
            trace(self.heads, join.head, targets)
            trace(self.tails, join.tail, targets)
            for target in targets:
                visited[target] = True
            if differs(targets.size(), visited, chosen):
                chosen.push_back(targets)
                routes.append(self.as_route(join))
                if len(routes) == count:
                    break
            for target in targets:
                visited[target] = False
        return routes

    cdef vector[Join] ranked(self, Py_ssize_t count) except *:
        """Run the joins, and return the best `count` above the threshold, the best first."""
        cdef vector[Join] joins
        cdef Join join
        self.best_at.assign(self.heads.owner.shape[0], Join(self.threshold, NONE, NONE))
        self.run_shared(self.board)
        for join in self.best_at:
            if join.profit > self.threshold:
                joins.push_back(join)
        stable_sort(joins.begin(), joins.end(), is_better)
        joins.resize(min(joins.size(), <size_t> count))
        return joins

    cdef int lead(self) except -1 nogil:
        return self.share((self.best_at.size() + POSES_PER_ITEM - 1) // POSES_PER_ITEM)

    cdef int do_item(self, int item, bint by_helper) except -1 nogil:
        """Finish every head at the few poses of this item."""
        cdef int first = item * POSES_PER_ITEM, pose, index, label
        cdef const Batch* batch
        for pose in range(first, min(first + POSES_PER_ITEM, <int> self.best_at.size())):
            # Later labels are longer, and mostly earn more, which raises the bar soon.
            index = self.heads.latest[pose]
            while index != NONE:
                batch = &self.heads.batches[index]
                for label in range(batch.first, batch.end):
                    self.finish(label, pose)
                index = batch.earlier
        return 0

    cdef double* bar(self, int label) noexcept nogil:
        return &self.best_at[self.heads.pose[label]].profit

    cdef int offer(self, int pose, Join join) except -1 nogil:
        if join.profit > self.best_at[pose].profit:
            self.best_at[pose] = join
        return 0


@cython.final
cdef class ElementaryRoutes(BestRoutes):
    """Keeps the first few routes that repeat no target, as well as the best one."""

    cdef vector[Join] found
    cdef size_t wanted
    cdef vector[long long] seen  # by target: the stamp of the last route that visited it
    cdef long long stamp

    def first(self, size_t count):
        """Return up to `count` elementary routes, and a list of just the best route, if any.

        That one may repeat targets. The search stops at `count`, so it is the best of all only if
        fewer were found.
        """
        self.wanted = count
        self.seen.resize(self.heads.label_rules.allowed.shape[0])
        best = self.best(1)
        return [self.as_route(join) for join in self.found], best

    cdef int lead(self) except -1 nogil:
        cdef int label = self.heads.count
        while label and self.found.size() < self.wanted:
            label -= 1
            self.finish(label, self.heads.pose[label])
        return 0

    cdef double* bar(self, int label) noexcept nogil:
        """Point to the threshold for a head that may be part of an elementary route.

        Any other head matters only if it beats the best route of its pose.
        """
        return &self.threshold if self.is_elementary(label, NONE) else BestRoutes.bar(self, label)

    cdef int offer(self, int pose, Join join) except -1 nogil:
        if self.found.size() < self.wanted and self.is_elementary(join.head, join.tail):
            self.found.push_back(join)
        return BestRoutes.offer(self, pose, join)

    cdef bint is_elementary(self, int head, int tail) noexcept nogil:
        """Return whether a head and a tail together repeat no target."""
        self.stamp += 1
        return self.claim(self.heads, head) and self.claim(self.tails, tail)

    cdef inline bint claim(self, LabelStore store, int label) noexcept nogil:
        """Stamp the targets of a label, and say whether all were unstamped."""
        cdef int target
        while label != NONE:
            target = label_target(store, label)
            if self.seen[target] == self.stamp:
                return False
            self.seen[target] = self.stamp
            label = store.parent[label]
        return True
