#include "io/export/newick.hpp"

#include "io/export/columns.hpp"

namespace lcsk::io {

void put_newick(const std::vector<std::vector<Branch>>& tree, const std::vector<std::string>& names,
                TextOutput& output) {
    // The sums of a few thousand joins are no more exact than this, and one SNP in a mammal is far longer.
    constexpr double rounding_error = 1e-12;
    const auto put_length = [&](double length) {
        output.put(':');
        put_value(output, ExportColumn::Kind::distance, length > rounding_error ? length : 0);
    };
    // A tree may be as deep as it has leaves, so this keeps a stack of its own.
    struct OpenNode {
        const std::vector<Branch>* branches;
        std::size_t written;
        double length;
    };
    std::vector<OpenNode> open{{&tree.back(), 0, 0}};
    output.put('(');
    while (!open.empty()) {
        OpenNode& node = open.back();
        if (node.written == node.branches->size()) {
            output.put(')');
            if (open.size() > 1) put_length(node.length);
            open.pop_back();
            continue;
        }
        if (node.written > 0) output.put(',');
        const Branch& branch = (*node.branches)[node.written++];
        if (branch.node < names.size()) {
            output.put(names[branch.node]);
            put_length(branch.length);
        } else {
            output.put('(');
            open.push_back({&tree[branch.node - names.size()], 0, branch.length});
        }
    }
    output.put(";\n");
}

}  // namespace lcsk::io
