// A collection is the sequences of a job, wherever they lie. It knows nothing of pairs or measures.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "engine/core/sequence.hpp"
#include "engine/sketch/sketch.hpp"
#include "io/results/model.hpp"
#include "jobs/catalog/pair_set.hpp"

namespace lcsk::jobs {

// Its rows count from 0. All its functions may be called from several threads at once.
class Collection {
public:
    virtual ~Collection() = default;

    virtual std::size_t size() const = 0;
    // An unreadable row has a length of 0 here.
    virtual std::uint64_t length(std::uint32_t row) const = 0;
    // Gives the row as results describe it, apart from whether it is a query or a reference.
    virtual io::SequenceRow describe(std::uint32_t row) const = 0;
    virtual std::size_t record_count() const = 0;
    // Records come ordered by sequence, and then by offset.
    virtual void for_each_record(const std::function<void(const io::RecordRow&)>& visit) const = 0;
    virtual std::vector<std::string> warnings() const { return {}; }
    // So many files can be read at once.
    virtual std::size_t file_count() const { return 1; }

    virtual std::shared_ptr<const engine::Sequence> load(std::uint32_t row) = 0;
    // Loads a row that will not be wanted again soon, so that the collection may free its own copy.
    virtual std::shared_ptr<const engine::Sequence> take(std::uint32_t row) { return load(row); }

    // Gives a readable row's sketch, at a level no denser than Sketch::densest_level. A collection that made or stored
    // its sketches as it read the sequences gives those.
    virtual engine::Sketch sketch(std::uint32_t row, int level) { return {*load(row), level}; }
    // No sketch will be asked for again soon, so the collection may free them. No other call may run meanwhile.
    virtual void release_sketches() {}

    // These two concern the sequences that it keeps only to save reading them again.
    virtual std::uint64_t kept_bytes() const { return 0; }
    virtual void keep_at_most(std::uint64_t /*bytes*/) {}

    std::vector<io::RecordRow> records() const {
        std::vector<io::RecordRow> all;
        all.reserve(record_count());
        for_each_record([&](const io::RecordRow& record) { all.push_back(record); });
        return all;
    }
};

struct JobInputs {
    std::unique_ptr<Collection> collection;
    PairSet pairs;  // They are pairs of the collection's rows, and there is at least one.
};

}  // namespace lcsk::jobs
