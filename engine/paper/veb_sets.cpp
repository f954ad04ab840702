#include "engine/paper/veb_sets.hpp"

#include <algorithm>
#include <bit>
#include <new>
#include <utility>

namespace lcsk::engine::paper {
namespace {

constexpr unsigned mask_bits = 6;

struct Halves {
    unsigned low_bits;
    unsigned high_bits;
    VebSets::Key low;
    VebSets::Key high;
};

Halves split(VebSets::Key key, unsigned bits) {
    const unsigned low_bits = bits / 2;
    return {low_bits, bits - low_bits, key & ((1U << low_bits) - 1), key >> low_bits};
}

}  // namespace

VebSets::VebSets(unsigned key_bits) : key_bits_(key_bits), nodes_(1, Node{}), clusters_(16, Cluster{}) {}

// A key makes at most one cluster on each level, and at the last of them a summary. The node array may be held twice
// while it grows, and the table then has six slots for each cluster.
double VebSets::most_bytes(double key_count, unsigned key_bits) {
    double levels = 0;
    for (unsigned bits = key_bits; bits > mask_bits; bits -= bits / 2) ++levels;
    return key_count * ((levels + 1) * 2 * sizeof(Node) + levels * 6 * sizeof(Cluster));
}

std::size_t VebSets::slot_of(Set owner, Key name) const {
    const std::uint64_t hash = (std::uint64_t{owner} << 16 | name) * 0x9E3779B97F4A7C15;
    std::size_t slot = hash >> (std::countl_zero(clusters_.size()) + 1);
    while (clusters_[slot].set != empty_set && (clusters_[slot].owner != owner || clusters_[slot].name != name)) {
        slot = (slot + 1) & (clusters_.size() - 1);
    }
    return slot;
}

void VebSets::add_cluster(Cluster cluster) {
    if (2 * ++cluster_count_ > clusters_.size()) {
        const Buffer<Cluster> old = std::exchange(clusters_, Buffer<Cluster>(2 * clusters_.size(), Cluster{}));
        for (const Cluster& kept : old) {
            if (kept.set != empty_set) clusters_[slot_of(kept.owner, kept.name)] = kept;
        }
    }
    clusters_[slot_of(cluster.owner, cluster.name)] = cluster;
}

VebSets::Set VebSets::insert(Set set, unsigned bits, Key key) {
    if (set == empty_set) {
        if (nodes_.size() > std::numeric_limits<Set>::max()) throw std::bad_alloc();
        set = static_cast<Set>(nodes_.size());
        nodes_.push_back({key, key, 0});
    }
    Node& node = nodes_[set];
    node.greatest = std::max(node.greatest, key);
    if (bits <= mask_bits) {
        node.least = std::min(node.least, key);
        node.below |= std::uint64_t{1} << key;
        return set;
    }
    if (key == node.least) return set;
    if (key < node.least) std::swap(key, node.least);

    const Halves halves = split(key, bits);
    const Set cluster = clusters_[slot_of(set, halves.high)].set;
    const Set filled = insert(cluster, halves.low_bits, halves.low);
    if (cluster == empty_set) {
        add_cluster({set, halves.high, filled});
        const Set summary = insert(static_cast<Set>(nodes_[set].below), halves.high_bits, halves.high);
        nodes_[set].below = summary;
    }
    return set;
}

VebSets::Key VebSets::successor(Set set, unsigned bits, Key key) const {
    const Node& node = nodes_[set];
    if (set == empty_set || key > node.greatest) return no_key;
    if (key <= node.least) return node.least;
    if (bits <= mask_bits) return key + std::countr_zero(node.below >> key);

    const Halves halves = split(key, bits);
    const Set cluster = clusters_[slot_of(set, halves.high)].set;
    if (cluster != empty_set && halves.low <= nodes_[cluster].greatest) {
        return halves.high << halves.low_bits | successor(cluster, halves.low_bits, halves.low);
    }
    const Key next = successor(static_cast<Set>(node.below), halves.high_bits, halves.high + 1);
    return next << halves.low_bits | nodes_[clusters_[slot_of(set, next)].set].least;
}

}  // namespace lcsk::engine::paper
