// A persistent red-black tree with ranks: the THRESH of the paper's Sparse (section 3).
//
// Invariants: keys are in search order, no red node has a red child, and every path down meets as many black nodes.
// A node that two versions share is never changed: an update copies the shared part of its path. Nodes count their
// references, so whatever no version reaches is reclaimed at once.
// Cost: O(1) for a copy, and O(log size) time and new nodes for all else.
//
// Departure: the paper cites Driscoll et al. for O(1) new nodes an update. Their nodes cannot keep ranks, which change
// along the whole path, nor be reclaimed one version at a time. Path copying does both within the same time bound.
#pragma once

#include <array>
#include <cstdint>

#include "engine/core/buffer.hpp"

namespace lcsk::engine::paper {

// An object is one version of the tree. A copy is a version of its own, which later changes to either leave alone.
class PersistentTree {
public:
    using Key = std::uint32_t;
    using NodeId = std::uint32_t;
    static constexpr NodeId nil = 0;

    struct Node {
        Key key;
        std::array<NodeId, 2> children;  // smaller keys, larger keys
        std::uint32_t left_size;
        std::uint32_t references;
        bool red;
    };

    // Holds the nodes of all versions, and must outlive them.
    class Pool {
    public:
        const Node& operator[](NodeId id) const { return nodes_[id]; }
        std::size_t live_count() const { return live_count_; }

    private:
        friend PersistentTree;

        NodeId add(Node node);
        void release(NodeId id);
        NodeId unshare(NodeId id);
        NodeId rotate_up(NodeId parent, bool side);
        NodeId insert(NodeId id, Key key);

        Buffer<Node> nodes_{Node{}};
        NodeId first_free_ = nil;  // free nodes are linked by their left child
        std::size_t live_count_ = 0;
    };

    explicit PersistentTree(Pool& pool) : pool_(&pool) {}
    PersistentTree(const PersistentTree& other);
    PersistentTree& operator=(PersistentTree other) noexcept;
    ~PersistentTree() { pool_->release(root_); }

    std::size_t size() const { return size_; }
    NodeId root() const { return root_; }

    // Counts the keys that are at most `key`. That is the rank of its predecessor, counted from 1.
    std::size_t rank(Key key) const {
        std::size_t count = 0;
        for (NodeId id = root_; id != nil;) {
            const Node& node = (*pool_)[id];
            if (node.key <= key) {
                count += node.left_size + 1;
                id = node.children[1];
            } else {
                id = node.children[0];
            }
        }
        return count;
    }

    // The key of a rank from 1 to size().
    Key select(std::size_t rank) const {
        const Node* node = &(*pool_)[root_];
        while (rank != node->left_size + 1) node = &(*pool_)[node->children[descend(*node, rank)]];
        return node->key;
    }

    // `key` must not be in the tree.
    void insert(Key key);
    // Lowers the key of that rank. It must stay above the key before it, so the tree keeps its shape.
    void decrease(std::size_t rank, Key key);

private:
    // The side of `node` on which a rank other than its own lies. The rank becomes that within the side.
    static bool descend(const Node& node, std::size_t& rank) {
        if (rank <= node.left_size) return false;
        rank -= node.left_size + 1;
        return true;
    }

    Pool* pool_;
    NodeId root_ = nil;
    std::uint32_t size_ = 0;
};

}  // namespace lcsk::engine::paper
