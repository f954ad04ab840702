#include "engine/paper/persistent_tree.hpp"

#include <limits>
#include <new>
#include <utility>

namespace lcsk::engine::paper {

PersistentTree::NodeId PersistentTree::Pool::add(Node node) {
    NodeId id = first_free_;
    if (id != nil) {
        first_free_ = nodes_[id].children[0];
        nodes_[id] = node;
    } else {
        if (nodes_.size() > std::numeric_limits<NodeId>::max()) throw std::bad_alloc();
        id = static_cast<NodeId>(nodes_.size());
        nodes_.push_back(node);
    }
    ++live_count_;
    return id;
}

void PersistentTree::Pool::release(NodeId id) {
    if (id == nil || --nodes_[id].references > 0) return;
    for (const NodeId child : nodes_[id].children) release(child);
    nodes_[id].children[0] = std::exchange(first_free_, id);
    --live_count_;
}

// Exchanges one reference to a node for an equal node that nothing else refers to.
PersistentTree::NodeId PersistentTree::Pool::unshare(NodeId id) {
    if (nodes_[id].references == 1) return id;
    const NodeId copy = add(nodes_[id]);
    nodes_[copy].references = 1;
    --nodes_[id].references;
    for (const NodeId child : nodes_[copy].children) ++nodes_[child].references;
    return copy;
}

// Lifts the child on that side above its parent, and returns it. Both must be unshared.
PersistentTree::NodeId PersistentTree::Pool::rotate_up(NodeId parent, bool side) {
    Node& upper = nodes_[parent];
    const NodeId child = upper.children[side];
    Node& lower = nodes_[child];
    upper.children[side] = std::exchange(lower.children[!side], parent);
    if (side) {
        lower.left_size += upper.left_size + 1;
    } else {
        upper.left_size -= lower.left_size + 1;
    }
    return child;
}

// Okasaki's insertion: two reds in a row are mended at the black node above them. All three lie on the path
// just taken, and so are unshared.
PersistentTree::NodeId PersistentTree::Pool::insert(NodeId id, Key key) {
    if (id == nil) return add({key, {nil, nil}, 0, 1, true});
    id = unshare(id);
    const bool side = key > nodes_[id].key;
    const NodeId child = insert(nodes_[id].children[side], key);
    Node& node = nodes_[id];
    node.children[side] = child;
    if (!side) ++node.left_size;
    if (node.red || !nodes_[child].red) return id;

    if (nodes_[nodes_[child].children[!side]].red) node.children[side] = rotate_up(child, !side);
    Node& outer = nodes_[nodes_[node.children[side]].children[side]];
    if (!outer.red) return id;
    outer.red = false;
    return rotate_up(id, side);
}

PersistentTree::PersistentTree(const PersistentTree& other)
    : pool_(other.pool_), root_(other.root_), size_(other.size_) {
    ++pool_->nodes_[root_].references;
}

PersistentTree& PersistentTree::operator=(PersistentTree other) noexcept {
    std::swap(pool_, other.pool_);
    std::swap(root_, other.root_);
    std::swap(size_, other.size_);
    return *this;
}

void PersistentTree::insert(Key key) {
    if (root_ != nil) root_ = pool_->unshare(root_);  // so that this version stays whole if memory runs out below
    root_ = pool_->insert(root_, key);
    pool_->nodes_[root_].red = false;
    ++size_;
}

void PersistentTree::decrease(std::size_t rank, Key key) {
    Buffer<Node>& nodes = pool_->nodes_;
    NodeId id = root_ = pool_->unshare(root_);
    while (rank != nodes[id].left_size + 1) {
        const bool side = descend(nodes[id], rank);
        const NodeId child = pool_->unshare(nodes[id].children[side]);
        nodes[id].children[side] = child;
        id = child;
    }
    nodes[id].key = key;
}

}  // namespace lcsk::engine::paper
