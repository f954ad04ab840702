#include "jobs/run/pipeline.hpp"

#include <tbb/flow_graph.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <cmath>

#include "io/base/ticker.hpp"
#include "jobs/run/batch_steps.hpp"

namespace lcsk::jobs {
namespace {

constexpr std::chrono::milliseconds flush_period{250};

// It has no spans where there was no batch left for its ticket.
struct BatchInFlight {
    std::vector<PairSpan> spans;
    std::vector<SequenceId> ids;
    std::vector<std::shared_ptr<const engine::Prepared>> sequences;
    std::unique_ptr<engine::Tile> tile;
    std::shared_ptr<Recorder::RowBuffer> buffer;
};
using Message = std::shared_ptr<BatchInFlight>;

class Stages {
public:
    Stages(const PipelineParts& parts, Cache<engine::Prepared>& cache, const NextBatch& next_batch, RowSink& sink,
           engine::Stop& stop)
        : parts_(parts), cache_(cache), next_batch_(next_batch), stop_(stop), recorder_(parts.header, sink) {}

    bool wants_more() const { return !exhausted_ && !stop_.requested(); }

    void load(BatchInFlight& work) {
        std::optional<Batch> batch = wants_more() ? next_batch_() : std::nullopt;
        exhausted_ = !batch;
        if (!batch) return;
        work.ids = ids_of(batch->spans);
        work.sequences = cache_.borrow(work.ids, batch->band);
        std::vector<std::size_t> missing;
        for (std::size_t place = 0; place < work.ids.size(); ++place) {
            if (!work.sequences[place]) missing.push_back(place);
        }
        tbb::parallel_for(std::size_t{0}, missing.size(), [&](std::size_t index) {
            stop_.check();
            const std::uint32_t row = parts_.first_rows[work.ids[missing[index]]];
            work.sequences[missing[index]] = parts_.comparer.prepare(parts_.collection.take(row), stop_);
        });
        for (const std::size_t place : missing) cache_.add(work.ids[place], work.sequences[place]);
        cache_.retire(batch->retired);
        work.spans = std::move(batch->spans);
    }

    void preprocess(BatchInFlight& work) {
        if (work.spans.empty()) return;
        work.tile = parts_.comparer.make_tile(std::move(work.sequences), tile_pairs(work.spans, work.ids),
                                              parts_.budget.scratch_bytes, stop_);
        work.tile->preprocess();
    }

    void compare(BatchInFlight& work) {
        if (!work.tile) return;
        work.buffer = recorder_.open(std::move(work.spans));
        work.tile->compare([&](std::size_t index, engine::Outcome&& outcome) {
            // A stop cancels the engine's loops, and what comes out of a cancelled loop may be part done.
            if (!stop_.requested()) guarded([&] { recorder_.put(*work.buffer, index, outcome); });
        });
        work.tile.reset();
    }

    void record(BatchInFlight& work) {
        if (work.buffer) recorder_.close(std::exchange(work.buffer, nullptr));
    }

    void flush() noexcept {
        guarded([this] { recorder_.flush(); });
    }

    // A stage is isolated, so that a thread that waits within one batch does not start another batch's long stage.
    auto as_node(void (Stages::*stage)(BatchInFlight&)) {
        return [this, stage](const Message& work) {
            if (stop_.requested()) return work;
            tbb::this_task_arena::isolate([&] { guarded([&] { (this->*stage)(*work); }); });
            return work;
        };
    }

    void throw_any_failure() const {
        if (failure_) std::rethrow_exception(failure_);
        stop_.check();
    }

private:
    // No exception reaches oneTBB, which would cancel the loops of the other batches without their knowing.
    template <class Step>
    void guarded(const Step& step) noexcept {
        try {
            step();
        } catch (const engine::Stopped&) {
            stop_.request();
        } catch (...) {
            if (!failed_.exchange(true)) failure_ = std::current_exception();
            stop_.request();
        }
    }

    const PipelineParts& parts_;
    Cache<engine::Prepared>& cache_;
    const NextBatch& next_batch_;
    engine::Stop& stop_;
    Recorder recorder_;
    std::atomic<bool> exhausted_ = false;
    std::atomic<bool> failed_ = false;
    std::exception_ptr failure_;
};

// The input node reads one message ahead of the limiter, so it makes empty tickets, and `load` asks for the batch:
// otherwise an MPI rank would sit on work that another could do.
void run_graph(Stages& stages, unsigned batches_in_flight) {
    namespace flow = tbb::flow;
    using Node = flow::function_node<Message, Message>;

    flow::graph graph;
    flow::input_node<Message> tickets(graph, [&](tbb::flow_control& control) {
        if (!stages.wants_more()) control.stop();
        return std::make_shared<BatchInFlight>();
    });
    flow::limiter_node<Message> limiter(graph, batches_in_flight);
    Node load(graph, flow::serial, stages.as_node(&Stages::load));
    Node preprocess(graph, flow::unlimited, stages.as_node(&Stages::preprocess));
    Node compare(graph, flow::unlimited, stages.as_node(&Stages::compare));
    flow::function_node<Message> record(graph, flow::serial,
                                        [step = stages.as_node(&Stages::record)](const Message& work) {
                                            step(work);
                                            return flow::continue_msg();
                                        });

    flow::make_edge(tickets, limiter);
    flow::make_edge(limiter, load);
    flow::make_edge(load, preprocess);
    flow::make_edge(preprocess, compare);
    flow::make_edge(compare, record);
    flow::make_edge(record, limiter.decrementer());
    tickets.activate();
    graph.wait_for_all();
}

}  // namespace

Pipeline::Pipeline(const PipelineParts& parts)
    : parts_(parts), cache_(parts.budget.cache_bytes, [parts](SequenceId x) {
          return parts.comparer.prepared_bytes(parts.collection.length(parts.first_rows[x]));
      }) {}

std::optional<Batch> Pipeline::next_step(const NextBatch& next_batch) {
    if (!first_steps_) {
        std::optional<Batch> batch = next_batch();
        if (!batch) return std::nullopt;
        const auto load_seconds = [this](SequenceId x) {
            return loading_seconds(parts_.comparer, parts_.collection.length(parts_.first_rows[x]));
        };
        const double seconds = std::min(1.5, parts_.time_limit_seconds.value_or(HUGE_VAL) / 16);
        first_steps_ =
            cut_into_steps(std::move(*batch), load_seconds, seconds * tbb::this_task_arena::max_concurrency());
    }
    if (first_steps_->empty()) return next_batch();
    Batch step = std::move(first_steps_->front());
    first_steps_->pop_front();
    return step;
}

void Pipeline::run(const NextBatch& next_batch, RowSink& sink, engine::Stop& stop) {
    const NextBatch next = [&] { return next_step(next_batch); };
    Stages stages(parts_, cache_, next, sink, stop);
    {
        const io::Ticker flusher(flush_period, [&] { stages.flush(); });
        run_graph(stages, parts_.budget.batches_in_flight);
    }
    stages.flush();
    stages.throw_any_failure();
}

}  // namespace lcsk::jobs
