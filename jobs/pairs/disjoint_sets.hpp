// Disjoint sets of the numbers from 0, each known by its lowest member.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace lcsk::jobs {

class DisjointSets {
public:
    explicit DisjointSets(std::size_t count) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

    std::uint32_t find(std::uint32_t member) {
        while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
        return member;
    }

    void join(std::uint32_t x, std::uint32_t y) {
        x = find(x);
        y = find(y);
        parents_[std::max(x, y)] = std::min(x, y);
    }

    // The set of each number.
    std::vector<std::uint32_t> lowest_members() {
        for (std::uint32_t member = 0; member < parents_.size(); ++member) parents_[member] = find(member);
        return parents_;
    }

private:
    std::vector<std::uint32_t> parents_;
};

}  // namespace lcsk::jobs
