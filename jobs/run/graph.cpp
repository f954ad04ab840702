#include "jobs/run/graph.hpp"

#include <tbb/flow_graph.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include "io/journal/ticker.hpp"
#include "jobs/run/cache.hpp"

namespace lcsk::jobs {
namespace {

constexpr std::chrono::milliseconds flush_period{250};

// A batch on its way through the graph. It has no spans where the source had nothing for its ticket.
struct Flight {
    std::vector<Span> spans;
    std::vector<Content> contents;
    std::vector<std::shared_ptr<const engine::Prepared>> sequences;
    std::unique_ptr<engine::Tile> tile;
    std::shared_ptr<Recorder::Sheet> sheet;
};
using FlightPtr = std::shared_ptr<Flight>;

class Stages {
public:
    Stages(const Workshop& workshop, const BatchSource& source, Listener& listener, engine::Stop& stop)
        : shop_(workshop),
          source_(source),
          stop_(stop),
          cache_(workshop.budget.cache_bytes,
                 [this](Content x) { return shop_.comparer.prepared_bytes(shop_.catalog.rows[row_of(x)].length); }),
          recorder_(workshop.header, listener) {}

    bool wants_more() const { return !exhausted_ && !stop_.requested(); }

    void load(Flight& flight) {
        std::optional<Batch> batch = wants_more() ? source_() : std::nullopt;
        exhausted_ = !batch;
        if (!batch) return;
        flight.contents = contents_of(batch->spans);
        flight.sequences = cache_.borrow(flight.contents, batch->band);
        std::vector<std::size_t> missing;
        for (std::size_t place = 0; place < flight.contents.size(); ++place) {
            if (!flight.sequences[place]) missing.push_back(place);
        }
        tbb::parallel_for(std::size_t{0}, missing.size(), [&](std::size_t index) {
            stop_.check();
            const std::uint32_t row = row_of(flight.contents[missing[index]]);
            flight.sequences[missing[index]] = shop_.comparer.prepare(shop_.store.take(shop_.catalog, row), stop_);
        });
        for (const std::size_t place : missing) cache_.add(flight.contents[place], flight.sequences[place]);
        cache_.retire(batch->retired);
        flight.spans = std::move(batch->spans);
    }

    void preprocess(Flight& flight) {
        if (flight.spans.empty()) return;
        flight.tile = shop_.comparer.make_tile(std::move(flight.sequences), tile_pairs(flight.spans, flight.contents),
                                               shop_.budget.scratch_bytes, stop_);
        flight.tile->preprocess();
    }

    void compare(Flight& flight) {
        if (!flight.tile) return;
        flight.sheet = recorder_.open(std::move(flight.spans));
        flight.tile->compare([&](std::size_t index, engine::Outcome&& outcome) {
            // A stop cancels the engine's loops, and what comes out of a cancelled loop may be part done.
            if (!stop_.requested()) guarded([&] { recorder_.put(*flight.sheet, index, outcome); });
        });
        flight.tile.reset();
    }

    void record(Flight& flight) {
        if (flight.sheet) recorder_.close(std::exchange(flight.sheet, nullptr));
    }

    void flush() noexcept {
        guarded([this] { recorder_.flush(); });
    }

    // Isolated, so that a thread that waits within one batch does not wander off into another's long stage.
    auto as_node(void (Stages::*stage)(Flight&)) {
        return [this, stage](const FlightPtr& flight) {
            if (stop_.requested()) return flight;
            tbb::this_task_arena::isolate([&] { guarded([&] { (this->*stage)(*flight); }); });
            return flight;
        };
    }

    void throw_any_failure() const {
        if (failure_) std::rethrow_exception(failure_);
        stop_.check();
    }

private:
    std::uint32_t row_of(Content x) const { return shop_.row_of_content[x]; }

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

    const Workshop& shop_;
    const BatchSource& source_;
    engine::Stop& stop_;
    Cache<engine::Prepared> cache_;
    Recorder recorder_;
    std::atomic<bool> exhausted_ = false;
    std::atomic<bool> failed_ = false;
    std::exception_ptr failure_;
};

// The input node reads one message ahead of the limiter, so it makes empty tickets, and `load` asks for the batch:
// otherwise an MPI rank would sit on work that another could do.
void run_graph(Stages& stages, unsigned lanes) {
    namespace flow = tbb::flow;
    using Node = flow::function_node<FlightPtr, FlightPtr>;

    flow::graph graph;
    flow::input_node<FlightPtr> tickets(graph, [&](tbb::flow_control& control) {
        if (!stages.wants_more()) control.stop();
        return std::make_shared<Flight>();
    });
    flow::limiter_node<FlightPtr> limiter(graph, lanes);
    Node load(graph, flow::serial, stages.as_node(&Stages::load));
    Node preprocess(graph, flow::unlimited, stages.as_node(&Stages::preprocess));
    Node compare(graph, flow::unlimited, stages.as_node(&Stages::compare));
    flow::function_node<FlightPtr> record(graph, flow::serial,
                                          [step = stages.as_node(&Stages::record)](const FlightPtr& flight) {
                                              step(flight);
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

void compute(const Workshop& workshop, const BatchSource& source, Listener& listener, engine::Stop& stop) {
    Stages stages(workshop, source, listener, stop);
    {
        const io::Ticker flusher(flush_period, [&] { stages.flush(); });
        run_graph(stages, workshop.budget.lanes);
    }
    stages.flush();
    stages.throw_any_failure();
}

void compute_alone(const Workshop& workshop, const Layout& layout, const ContentPairs& to_do, Listener& listener,
                   engine::Stop& stop) {
    Scheduler scheduler(to_do, Costs(workshop.comparer, layout), workshop.budget.limits, 1);
    compute(workshop, [&] { return scheduler.next(0); }, listener, stop);
}

}  // namespace lcsk::jobs
