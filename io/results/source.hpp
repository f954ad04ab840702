// Results as exports and reports see them, whether they lie in a file, in journals or in memory.
#pragma once

#include <functional>
#include <vector>

#include "io/results/model.hpp"

namespace lcsk::io {

// What is wanted besides the rows. A source may give more, and the counts in a row always match its batch.
struct Detail {
    bool runs = false;
    bool blocks = false;
};

using RowBatchVisitor = std::function<void(const RowBatch&)>;

class ResultsSource {
public:
    virtual ~ResultsSource() = default;

    virtual const Overview& overview() const = 0;
    // Ordered by sequence, and then by offset.
    virtual std::vector<RecordRow> records() = 0;
    // Every row in the job's order, in batches of bounded size, from one thread. May be called again, and lets the
    // sink's exceptions through.
    virtual void scan(Detail detail, const RowBatchVisitor& sink) = 0;

    template <class Visit>
    void for_each_row(const Visit& visit) {
        scan({}, [&](const RowBatch& batch) {
            for (const PairResult& row : batch.rows) visit(row);
        });
    }
};

}  // namespace lcsk::io
