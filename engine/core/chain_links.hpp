// Back-links for the methods that build chains match by match. A link holds a match and the link of the match before
// it, and is reclaimed once nothing reaches it, so memory follows the chains that can still win, not the matches seen.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <new>
#include <utility>
#include <vector>

#include "engine/core/buffer.hpp"
#include "engine/core/problem.hpp"

namespace lcsk::engine {

class ChainLinks {
public:
    using Id = std::uint32_t;
    // The empty chain, which may be retained, released and traced like any other.
    static constexpr Id none = 0;
    static constexpr std::size_t bytes_per_link = 20;

    ChainLinks() { clear(); }

    // Drops every link and keeps the memory.
    void clear() {
        links_.assign(1, Link{});
        first_free_ = none;
    }

    // The caller owns one reference to the new link, which takes one of its own to `parent`.
    Id add(Match match, Id parent) {
        retain(parent);
        const Id id = take_free();
        links_[id] = {match, parent, 1};
        return id;
    }

    void retain(Id id) { ++links_[id].references; }

    void release(Id id) {
        while (id != none && --links_[id].references == 0) {
            const Id parent = links_[id].parent;
            links_[id].parent = first_free_;
            first_free_ = id;
            id = parent;
        }
    }

    // Makes `holder` own the reference that the caller had to `id`, in place of the one it held.
    void replace(Id& holder, Id id) { release(std::exchange(holder, id)); }

    // The reference is valid until the next `add`.
    Match& match(Id id) { return links_[id].match; }
    const Match& match(Id id) const { return links_[id].match; }
    Id parent(Id id) const { return links_[id].parent; }

    // The matches from the first up to `last`, as they were added: neighbours on a diagonal are not joined.
    std::vector<Match> trace(Id last) const {
        std::vector<Match> chain;
        for (Id id = last; id != none; id = links_[id].parent) chain.push_back(links_[id].match);
        std::reverse(chain.begin(), chain.end());
        return chain;
    }

    // The most links that were alive at once.
    std::size_t peak_count() const { return links_.size() - 1; }

private:
    struct Link {
        Match match;
        Id parent;  // in a free link, the next free one
        std::uint32_t references;
    };
    static_assert(sizeof(Link) == bytes_per_link);

    Id take_free() {
        if (first_free_ != none) return std::exchange(first_free_, links_[first_free_].parent);
        if (links_.size() > std::numeric_limits<Id>::max()) throw std::bad_alloc();
        links_.emplace_back();
        return static_cast<Id>(links_.size() - 1);
    }

    Buffer<Link> links_;
    Id first_free_ = none;
};

}  // namespace lcsk::engine
