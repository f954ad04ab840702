#include "cluster/shared_catalog.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <mutex>

#include "cluster/together.hpp"
#include "io/error.hpp"
#include "io/journal/bytes.hpp"
#include "jobs/catalog/scan_cache.hpp"

namespace lcsk::cluster {
namespace {

void refuse_pipes(const jobs::Listing& listing) {
    for (const jobs::Input& input : listing.inputs) {
        if (input.kind != jobs::Input::Kind::pipe) continue;
        throw io::InputError(fmt::format("{} ({}) is a pipe, which only one rank could read: save it to a file",
                                         input.shown, input.place));
    }
}

// Paths are left out, since nodes may mount one folder under different names.
std::string fingerprint(const jobs::Listing& listing) {
    std::string bytes;
    io::ByteWriter writer(bytes);
    for (const jobs::Input& input : listing.inputs) writer.count(input.bytes);
    writer.count(listing.queries.size());
    writer.count(listing.references.size());
    return bytes;
}

jobs::StoredPaths broadcast_paths(World& world, const jobs::StoredPaths& of_root) {
    std::string bytes;
    io::ByteWriter writer(bytes);
    for (const std::string& path : of_root) writer.text(path);
    world.broadcast(bytes);
    jobs::StoredPaths paths;
    for (io::ByteReader reader(bytes); !reader.at_end();) paths.emplace_back(reader.text());
    return paths;
}

// Gives a byte for each input, which is 1 where the cache has its scan, and appends those scans to `known`.
std::string find_unchanged(const jobs::Listing& listing, jobs::ScanCache* cache, std::string& known) {
    std::string is_known(listing.inputs.size(), 0);
    if (cache == nullptr) return is_known;
    cache->open(listing);
    std::mutex mutex;
    jobs::for_each_input(listing, [&](std::uint32_t input) {
        const std::optional<jobs::Scan> scan = cache->find(listing.inputs[input]);
        if (!scan) return;
        is_known[input] = 1;
        const std::lock_guard lock(mutex);
        io::ByteWriter writer(known);
        writer.count(input);
        writer.text(jobs::serialise(*scan));
    });
    return is_known;
}

// The other inputs go to the ranks in turn, largest first.
std::vector<std::uint32_t> own_inputs(const jobs::Listing& listing, const std::string& is_known, const World& world) {
    std::vector<std::uint32_t> by_size;
    for (std::uint32_t input = 0; input < listing.inputs.size(); ++input) {
        if (is_known[input] == 0) by_size.push_back(input);
    }
    std::stable_sort(by_size.begin(), by_size.end(), [&](std::uint32_t a, std::uint32_t b) {
        return listing.inputs[a].bytes > listing.inputs[b].bytes;
    });
    std::vector<std::uint32_t> own;
    for (std::size_t turn = world.rank(); turn < by_size.size(); turn += world.size()) own.push_back(by_size[turn]);
    return own;
}

std::string scan_inputs(const jobs::Listing& listing, const std::vector<std::uint32_t>& inputs,
                        jobs::SequenceStore& store) {
    std::vector<std::string> scans(inputs.size());
    tbb::parallel_for(std::size_t{0}, inputs.size(),
                      [&](std::size_t index) { scans[index] = jobs::serialise(store.scan(listing, inputs[index])); });
    std::string bytes;
    io::ByteWriter writer(bytes);
    for (std::size_t index = 0; index < inputs.size(); ++index) {
        writer.count(inputs[index]);
        writer.text(scans[index]);
    }
    return bytes;
}

}  // namespace

jobs::Catalog build_shared_catalog(World& world, const jobs::Job& job, jobs::SequenceStore& store,
                                   const jobs::StoredPaths& stored_paths_of_root, jobs::ScanCache* cache_of_root) {
    const jobs::StoredPaths stored_paths = broadcast_paths(world, stored_paths_of_root);
    jobs::Listing listing;
    std::string is_known;
    std::string bytes;
    together(world, [&] {
        listing = jobs::list_inputs(job, store.stop(), stored_paths);
        refuse_pipes(listing);
        is_known = find_unchanged(listing, cache_of_root, bytes);
    });

    std::string of_root = fingerprint(listing);
    world.broadcast(of_root);
    world.broadcast(is_known);
    together(world, [&] {
        if (of_root != fingerprint(listing)) {
            throw io::InputError(
                fmt::format("rank {} finds other input files than rank 0: the inputs must be on a "
                            "file system that all nodes share, and stay as they are",
                            world.rank()));
        }
        bytes += scan_inputs(listing, own_inputs(listing, is_known, world), store);
    });

    for (const std::string& part : world.gather(std::exchange(bytes, {}))) bytes += part;
    world.broadcast(bytes);
    jobs::Catalog catalog;
    together(world, [&] {
        std::vector<jobs::Scan> scans(listing.inputs.size());
        for (io::ByteReader reader(bytes); !reader.at_end();) {
            const std::uint64_t input = reader.count_below(scans.size());
            scans[input] = jobs::deserialise_scan(reader.text());
            if (cache_of_root != nullptr && is_known[input] == 0)
                cache_of_root->add(listing.inputs[input], scans[input]);
        }
        if (cache_of_root != nullptr) cache_of_root->close();
        catalog = jobs::assemble_catalog(job, std::move(listing), std::move(scans));
    });
    return catalog;
}

}  // namespace lcsk::cluster
