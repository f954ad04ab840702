// Results as exports and reports see them, whether they lie in a file, in journals or in memory.
#pragma once

#include <functional>
#include <vector>

#include "io/results/model.hpp"

namespace lcsk::io {

// It says what is wanted besides the rows. A source may give more, and the counts in a row always match its batch.
struct Detail {
    bool runs = false;
    bool blocks = false;
};

using RowBatchVisitor = std::function<void(const RowBatch&)>;

class ResultsSource {
public:
    virtual ~ResultsSource() = default;

    virtual const Overview& overview() const = 0;
    // Records come ordered by sequence, and then by offset.
    virtual std::vector<RecordRow> records() = 0;
    // Gives every row in the job's order, in batches of bounded size, from one thread. It may be called again, and it
    // lets the sink's exceptions through.
    virtual void scan(Detail detail, const RowBatchVisitor& sink) = 0;
};

}  // namespace lcsk::io
