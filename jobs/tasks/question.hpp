// What sets one task apart from the others: the pairs that it needs, and the rows that it makes of them.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "io/input/table_file.hpp"
#include "io/report/report.hpp"
#include "jobs/executor/context.hpp"
#include "jobs/sources/pair_source.hpp"
#include "jobs/tasks/columns.hpp"

namespace lcsk::jobs {

// The sequences of a job, or of stored results.
struct Genomes {
    using Loader = std::function<std::shared_ptr<const engine::Sequence>(std::int64_t genome)>;

    const RunContext& context;
    const io::Overview& overview;
    std::function<std::vector<io::RecordRow>()> records;
    Collection* collection = nullptr;  // Null for stored results.
    std::int64_t read_since_ns = 0;    // When the job began to read them.

    // Reads the files of `wanted` again. Throws io::InputError where one no longer holds what was compared.
    Loader read_again(std::span<const std::int64_t> wanted) const;
    // The same, except that a job's collection serves without reading.
    Loader open(std::span<const std::int64_t> wanted) const;
};

struct Answer {
    TaskRows rows;
    std::string summary;
    std::optional<io::DrawnClusters> clusters = std::nullopt;
    std::function<void()> write_more = {};  // Called once the tables are written.
};

// Made when the genomes are known, and refuses then whatever it can, before any pair is computed.
class Question {
public:
    virtual ~Question() = default;

    // A source of only the pairs that can change the answer, or null where all can.
    virtual std::unique_ptr<PairSource> needed_pairs(const SourceContext& /*context*/) const { return nullptr; }
    // The rows of an export that lists pairs, such as PAF.
    virtual io::RowFilter listed_pairs() const { return {}; }
    // `results` and the question must outlive the answer.
    virtual Answer answer(io::ResultsSource& results) const = 0;
};

// The task and the genomes must outlive the question.
std::unique_ptr<Question> ani_question(const Task& task, const Genomes& genomes);
std::unique_ptr<Question> search_question(const Task& task, const Genomes& genomes);
std::unique_ptr<Question> cluster_question(const Task& task, const Genomes& genomes,
                                           std::span<const io::TableFile> quality_tables);

}  // namespace lcsk::jobs
