// Van Emde Boas trees over one universe, for the successor queries of the paper's Dense-vEB (section 3).
//
// Invariant: a node over b bits keeps its least key to itself. Every other key is split into a high and a low half:
// the low half lies in the cluster that the high half names, and the node's summary holds the names of its clusters.
// A node over at most 6 bits is a bit mask. Each operation recurses into a cluster or the summary, never both.
// Cost: O(log log universe) expected time an operation, and as many words a key. Nodes are made when first needed and
// clusters are found by hashing, which is the paper's lazy initialisation: an empty set takes no memory.
#pragma once

#include <cstdint>
#include <limits>

#include "engine/core/buffer.hpp"

namespace lcsk::engine::paper {

class VebSets {
public:
    using Key = std::uint32_t;
    using Set = std::uint32_t;
    static constexpr Set empty_set = 0;
    static constexpr Key no_key = std::numeric_limits<Key>::max();

    // Keys are below 2^key_bits, and below no_key.
    explicit VebSets(unsigned key_bits);

    void insert(Set& set, Key key) { set = insert(set, key_bits_, key); }
    // The least key that is at least `key`, or no_key.
    Key successor(Set set, Key key) const { return successor(set, key_bits_, key); }

    static double most_bytes(double key_count, unsigned key_bits);

private:
    struct Node {
        Key least;
        Key greatest;
        std::uint64_t below;  // the summary, or the mask of all keys
    };
    struct Cluster {
        Set owner;
        Key name;
        Set set;  // empty_set in a free slot
    };

    Set insert(Set set, unsigned bits, Key key);
    Key successor(Set set, unsigned bits, Key key) const;
    std::size_t slot_of(Set owner, Key name) const;
    void add_cluster(Cluster cluster);

    unsigned key_bits_;
    Buffer<Node> nodes_;
    Buffer<Cluster> clusters_;  // open addressing, at most half full
    std::size_t cluster_count_ = 0;
};

}  // namespace lcsk::engine::paper
