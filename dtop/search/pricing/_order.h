// Sort orders as functors, which std::sort inlines where it would call a function by pointer.
#pragma once

struct BestFirst {
    template <class Label> bool operator()(const Label& a, const Label& b) const {
        return a.worth > b.worth || (a.worth == b.worth && a.length < b.length);
    }
};

struct ShortestFirst {
    template <class Arc> bool operator()(const Arc& a, const Arc& b) const {
        return a.length < b.length || (a.length == b.length && a.head < b.head);
    }
};
