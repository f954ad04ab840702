// Whole jobs as a library caller runs them, against the public function for one pair.
#include <boost/test/unit_test.hpp>
#include <fstream>
#include <future>
#include <map>
#include <random>

#include "io/export/export.hpp"
#include "jobs/collection/collection.hpp"
#include "jobs/executor/resource_limits.hpp"
#include "jobs/manifest/options.hpp"
#include "jobs/run/steps.hpp"
#include "jobs/sources/sources.hpp"
#include "tests/unit/folder.hpp"

namespace lcsk::jobs {
namespace {

using ScoresByRows = std::map<std::pair<std::int64_t, std::int64_t>, std::int64_t>;

// Sequences whose numbers leave the same remainder by 3 are related.
std::vector<std::string> three_families(std::size_t count) {
    std::vector<std::string> texts(count);
    for (std::size_t number = 0; number < count; ++number) {
        std::mt19937 ancestor(number % 3);
        std::mt19937 own(100 + number);
        while (texts[number].size() < 600) {
            const auto inherited = ancestor();
            texts[number] += "ACGT"[(own() % 50 == 0 ? own() : inherited) % 4];
        }
    }
    return texts;
}

Job job_of(const FlagValues& flags, const std::vector<std::string>& texts) {
    Job job = read_job(Settings(flags));
    for (const std::string& text : texts) {
        const auto held = std::make_shared<io::HeldRecords>(1, io::HeldRecord{"", text});
        job.sequences.push_back({"s" + std::to_string(job.sequences.size()), {}, "", held});
    }
    return job;
}

class JobInMemory {
public:
    JobInMemory(std::size_t count, const FlagValues& flags, Reporter* reporter = nullptr)
        : texts_(three_families(count)),
          job_(job_of(flags, texts_)),
          context_{job_, {2, std::uint64_t{1} << 30}, stop, reporter != nullptr ? *reporter : silent_} {}

    ScoresByRows scores(PairSource* source = nullptr) {
        const std::unique_ptr<PairSource> usual = make_pair_source(plan.source_context());
        on_threads(2, [&] { results = assemble(plan, execute(plan, source != nullptr ? *source : *usual, store_)); });
        ScoresByRows found;
        results->rows().scan({}, [&](const io::RowBatch& batch) {
            for (const io::PairResult& row : batch.rows) found[{row.a, row.b}] = row.score;
        });
        return found;
    }

    ScoresByRows expected() const {
        ScoresByRows all;
        for (std::int64_t a = 0; a < std::ssize(texts_); ++a) {
            for (std::int64_t b = a + 1; b < std::ssize(texts_); ++b) {
                const Result result = compare(texts_[a], texts_[b], job_.options);
                if (result.similarity >= job_.min_similarity) all[{a, b}] = result.score;
            }
        }
        return all;
    }

    engine::Stop stop;

private:
    std::vector<std::string> texts_;
    Job job_;
    Reporter silent_;
    RunContext context_;
    Store store_{context_};
    JobInputs inputs_ = read_inputs(context_);

public:
    Plan plan = make_plan(context_, *inputs_.collection, inputs_.pairs, store_);
    std::optional<Results> results;
};

// It computes the pairs within each family, and skips all others.
class OnlyRelatives final : public PairSource {
public:
    explicit OnlyRelatives(const SourceContext& context) : context_(context) {}

    std::optional<Round> next_round() override {
        const SequenceIds& ids = context_.layout.ids();
        Round round{{}, context_.to_do};
        for (std::size_t a = 0; a < ids.by_row().size(); ++a) {
            for (std::size_t b = a + 3; b < ids.by_row().size(); b += 3)
                round.to_compute.add_pair(ids.id_of(a), ids.id_of(b));
        }
        return round;
    }

private:
    SourceContext context_;
};

// Each sequence in turn is compared with the representatives so far, and becomes one unless it has a row with any.
class GreedyPairs final : public PairSource {
public:
    explicit GreedyPairs(const SequenceIds& ids) : ids_(ids) {}

    std::optional<Round> next_round() override {
        const auto is_linked = [&](std::size_t row) { return links_.contains(ids_.id_of(row), ids_.id_of(row_)); };
        if (std::ranges::none_of(representatives, is_linked)) representatives.push_back(row_);
        if (++row_ == ids_.by_row().size()) return std::nullopt;
        Round round{.to_compute = {}, .is_last = false};
        for (const std::size_t row : representatives) round.to_compute.add_pair(ids_.id_of(row), ids_.id_of(row_));
        return round;
    }

    bool listens() const override { return true; }
    void hear(const io::PairResult& row) override { links_.add_pair(row.a, row.b); }

    std::vector<std::size_t> representatives;

private:
    const SequenceIds& ids_;
    std::size_t row_ = 0;
    PairRanges links_;
};

}  // namespace

BOOST_AUTO_TEST_SUITE(pipeline)

BOOST_AUTO_TEST_CASE(two_jobs_run_at_once_with_no_file) {
    JobInMemory one(150, {{"k", {"12"}}});
    JobInMemory other(40, {{"measure", {"lcsk+"}}, {"min_similarity", {"0.3"}}});
    std::future<ScoresByRows> of_other = std::async(std::launch::async, [&] { return other.scores(); });
    BOOST_CHECK(one.scores() == one.expected());
    BOOST_CHECK(of_other.get() == other.expected());
}

BOOST_AUTO_TEST_CASE(rows_in_memory_can_be_exported) {
    JobInMemory job(2, {});
    job.scores();
    const tests::Folder folder;
    const io::ExportOptions options{io::ExportFormat::tsv, {"a", "b", "length_b"}, "", folder.path() / "rows.tsv"};
    BOOST_CHECK(io::export_results(job.results->rows(), options).empty());
    std::string text;
    std::getline(std::ifstream(options.output), text, '\0');
    BOOST_CHECK_EQUAL(text, "a\tb\tlength_b\ns0\ts1\t600\n");
}

BOOST_AUTO_TEST_CASE(a_cancelled_job_keeps_its_finished_pairs) {
    struct Canceller final : Reporter {
        void show_progress(std::uint64_t done, std::uint64_t /*total*/) override {
            if (done > 0) stop->request();
        }
        engine::Stop* stop = nullptr;
    } canceller;
    const tests::Folder folder;
    const FlagValues flags{{"output", {folder.path() / "out.h5"}}};
    {
        JobInMemory cancelled(400, flags, &canceller);
        canceller.stop = &cancelled.stop;
        BOOST_CHECK_THROW(cancelled.scores(), engine::Stopped);
    }
    JobInMemory resumed(400, flags);
    BOOST_CHECK(resumed.plan.pairs_to_do() > 0 && resumed.plan.pairs_to_do() < resumed.plan.pairs_total());
    BOOST_CHECK(resumed.scores() == JobInMemory(400, {}).scores());
}

BOOST_AUTO_TEST_CASE(skipped_pairs_are_done_without_a_row) {
    const tests::Folder folder;
    FlagValues flags{{"output", {folder.path() / "out.h5"}}, {"min_similarity", {"0.3"}}};
    {
        JobInMemory screened(12, flags);
        OnlyRelatives source(screened.plan.source_context());
        BOOST_CHECK(screened.scores(&source) == screened.expected());
    }
    BOOST_CHECK_EQUAL(JobInMemory(12, flags).plan.pairs_to_do(), 0U);
    flags.erase("min_similarity");
    BOOST_CHECK_EQUAL(JobInMemory(12, flags).plan.pairs_to_do(), 66U - 18);
}

BOOST_AUTO_TEST_CASE(the_screen_gives_the_same_rows_in_many_blocks_and_rounds) {
    FlagValues flags{{"measure", {"ani"}}, {"min_ani", {"94"}}};
    const ScoresByRows every_pair = JobInMemory(30, flags).scores();
    flags["screen"] = {"true"};
    JobInMemory screened(30, flags);
    SourceContext context = screened.plan.source_context();
    context.memory_bytes = 20'000;
    std::uint64_t rounds = 0;
    std::uint64_t pairs = 0;
    const std::unique_ptr<PairSource> counted = make_pair_source(context);
    BOOST_CHECK_EQUAL(counted->order_ids().size(), 30U);
    for (bool is_last = false; !is_last; ++rounds) {
        const Round round = counted->next_round().value_or(Round{});
        pairs += screened.plan.layout.pair_map().count(round.to_compute);
        is_last = round.is_last;
    }
    BOOST_CHECK(rounds > 2 && pairs == 3 * std::uint64_t{45});
    BOOST_CHECK(!every_pair.empty() && screened.scores(make_pair_source(context).get()) == every_pair);
}

BOOST_AUTO_TEST_CASE(a_source_hears_new_and_stored_rows_and_may_leave_pairs_unsettled) {
    const tests::Folder folder;
    const FlagValues flags{{"output", {folder.path() / "out.h5"}}, {"min_similarity", {"0.3"}}};
    constexpr std::uint64_t asked = 1 + 2 + 9 * 3;
    for (const std::uint64_t stored : {std::uint64_t{0}, asked}) {
        JobInMemory job(12, flags);
        BOOST_CHECK_EQUAL(job.plan.pairs_to_do(), 66 - stored);
        GreedyPairs source(job.plan.layout.ids());
        BOOST_CHECK_EQUAL(job.scores(&source).size(), 9U);
        BOOST_CHECK(source.representatives == (std::vector<std::size_t>{0, 1, 2}));
        const io::ResultsHeader& header = job.results->rows().overview().header;
        BOOST_CHECK(header.pairs_done == asked && header.pairs_total == 66);
    }
    JobInMemory whole(12, flags);
    BOOST_CHECK(whole.scores() == whole.expected());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace lcsk::jobs
