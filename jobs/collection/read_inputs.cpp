#include "jobs/collection/read_inputs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "jobs/catalog/catalog.hpp"
#include "jobs/catalog/scan_cache.hpp"
#include "jobs/catalog/sequence_store.hpp"
#include "jobs/collection/file_collection.hpp"
#include "jobs/executor/message.hpp"

namespace lcsk::jobs {
namespace {

struct WorkerInputs {
    std::unique_ptr<SequenceStore> store;
    Listing listing;
    std::unique_ptr<Collection> collection;
};

// Paths are left out, since nodes may mount one folder under different names.
std::string fingerprint(const Listing& listing) {
    std::vector<std::uint64_t> sizes{listing.queries.size(), listing.references.size()};
    for (const Input& input : listing.inputs) sizes.push_back(input.bytes);
    return pack(sizes);
}

std::uint32_t input_in(std::string_view task) {
    std::uint32_t input = 0;
    unpack(task, input);
    return input;
}

const Step scan_step("scan inputs", [](Worker& worker, std::string_view setup, Channel& channel) {
    const RunContext& context = worker.context();
    StoredPaths stored_paths;
    std::string first_fingerprint;
    unpack(setup, stored_paths, first_fingerprint);
    auto& own = worker.state<WorkerInputs>();
    own.store = make_sequence_store(context);
    own.listing = list_inputs(context.job, context.stop, stored_paths);
    if (fingerprint(own.listing) != first_fingerprint) {
        throw io::InputError(
            fmt::format("rank {} finds other input files than rank 0: the inputs must be on a "
                        "file system that all nodes share, and stay as they are",
                        worker.number()));
    }
    channel.for_each_task([&](std::string_view task) {
        channel.reply(pack(input_in(task), serialise(own.store->scan(own.listing, input_in(task)))));
    });
});

const Step catalog_step("make catalog", [](Worker& worker, std::string_view setup, Channel& /*channel*/) {
    std::vector<std::string_view> serialised;
    unpack(setup, serialised);
    std::vector<Scan> scans(serialised.size());
    std::ranges::transform(serialised, scans.begin(), deserialise_scan);
    auto& own = worker.state<WorkerInputs>();
    Catalog catalog = assemble_catalog(worker.context().job, std::move(own.listing), std::move(scans));
    own.collection = inputs_from_catalog(std::move(own.store), std::move(catalog)).collection;
});

// Fills in the scans that take no reading, and lists the other inputs with the first to be read last.
std::vector<std::uint32_t> inputs_to_scan(const Listing& listing, ScanCache* cache, SequenceStore& store,
                                          bool has_other_workers, std::vector<Scan>& scans) {
    std::vector<std::uint8_t> is_known(listing.inputs.size());
    for_each_input(listing, [&](std::uint32_t number) {
        store.stop().check();
        const Input& input = listing.inputs[number];
        if (input.kind == Input::Kind::pipe && has_other_workers) {
            throw io::InputError(fmt::format("{} ({}) is a pipe, which only one rank could read: save it to a file",
                                             input.shown, input.place));
        }
        std::optional<Scan> scan;
        if (input.kind == Input::Kind::entry) {
            scan = store.scan(listing, number);
        } else if (cache != nullptr && (scan = cache->find(input))) {
            store.drop_sketches_without_room(*scan);
        }
        is_known[number] = scan ? 1 : 0;
        if (scan) scans[number] = std::move(*scan);
    });
    std::vector<std::uint32_t> waiting;
    for (auto input = static_cast<std::uint32_t>(is_known.size()); input-- > 0;) {
        if (is_known[input] == 0) waiting.push_back(input);
    }
    // Workers end together if the largest files go first.
    if (has_other_workers)
        std::ranges::stable_sort(waiting, {}, [&](auto input) { return listing.inputs[input].bytes; });
    return waiting;
}

std::string without_sketches(std::vector<Scan>& scans) {
    std::vector<std::string> serialised;
    serialised.reserve(scans.size());
    for (Scan& scan : scans) {
        std::vector<engine::Sketch> sketches = std::exchange(scan.sketches, {});
        serialised.push_back(serialise(scan));
        scan.sketches = std::move(sketches);
    }
    return pack(serialised);
}

}  // namespace

JobInputs read_inputs(const RunContext& context, const StoredPaths& stored_paths, ScanCache* cache,
                      const RecallUnreadable& recall) {
    std::unique_ptr<SequenceStore> store = make_sequence_store(context);
    Listing listing = list_inputs(context.job, context.stop, stored_paths);
    if (cache != nullptr) {
        cache->open(listing);
        store->use_cache(*cache);
    }
    std::vector<Scan> scans(listing.inputs.size());
    std::vector<std::uint32_t> waiting =
        inputs_to_scan(listing, cache, *store, context.executor.worker_count() > 1, scans);

    Direction scanning{.setup = [&] { return pack(stored_paths, fingerprint(listing)); }};
    scanning.next_task = [&](unsigned /*worker*/) -> std::optional<std::string> {
        if (waiting.empty()) return std::nullopt;
        std::string task = pack(waiting.back());
        waiting.pop_back();
        return task;
    };
    scanning.hear = [&](unsigned /*worker*/, std::string_view reply) {
        std::uint32_t input = 0;
        std::string_view serialised;
        unpack(reply, input, serialised);
        Scan& scan = scans.at(input) = deserialise_scan(serialised);
        if (cache != nullptr) cache->add(listing.inputs[input], scan);
        store->drop_sketches_without_room(scan);
    };
    scanning.own_share = [&](Channel& channel) {
        channel.for_each_task(
            [&](std::string_view task) { scans[input_in(task)] = store->scan(listing, input_in(task)); });
    };
    context.executor.run(scan_step, scanning, context.stop);
    if (cache != nullptr) cache->close();
    if (context.job.keep_going) recall(listing.inputs, scans);

    // Bad inputs are found here first, so that they are reported once.
    std::string for_workers = context.executor.worker_count() > 1 ? without_sketches(scans) : "";
    Catalog catalog = assemble_catalog(context.job, std::move(listing), std::move(scans));
    context.executor.run(catalog_step, {.setup = [&] { return std::move(for_workers); }}, context.stop);
    return inputs_from_catalog(std::move(store), std::move(catalog));
}

Collection& collection_of(Worker& worker) {
    return *worker.state<WorkerInputs>().collection;
}

}  // namespace lcsk::jobs
