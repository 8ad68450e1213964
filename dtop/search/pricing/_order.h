// Sort orders as functors, which std::sort inlines where it would call a function by pointer.
#pragma once

struct BestFirst {
    template <class Label> bool operator()(const Label& a, const Label& b) const {
        return a.worth > b.worth || (a.worth == b.worth && a.length < b.length);
    }
};

// By worth, less what the length would have earned at a rate.
struct ThriftiestFirst {
    double rate;
    ThriftiestFirst(double rate = 0) : rate(rate) {}
    template <class Label> bool operator()(const Label& a, const Label& b) const {
        return a.worth - rate * a.length > b.worth - rate * b.length;
    }
};

struct ShortestFirst {
    template <class Arc> bool operator()(const Arc& a, const Arc& b) const {
        return a.length < b.length || (a.length == b.length && a.head < b.head);
    }
};
