#include "cluster/shared_catalog.hpp"

#include <fmt/format.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <mutex>
#include <utility>

#include "cluster/together.hpp"
#include "io/base/bytes.hpp"
#include "io/base/error.hpp"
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

// Gives a byte for each input, which is 1 where the cache has its scan, and puts those into `scans`.
std::string find_unchanged(const jobs::Listing& listing, jobs::ScanCache* cache, jobs::SequenceStore& store,
                           std::vector<jobs::Scan>& scans) {
    std::string is_known(listing.inputs.size(), 0);
    if (cache == nullptr) return is_known;
    cache->open(listing);
    jobs::for_each_input(listing, [&](std::uint32_t input) {
        std::optional<jobs::Scan> scan = cache->find(listing.inputs[input]);
        if (!scan) return;
        is_known[input] = 1;
        store.drop_sketches_without_room(scans[input] = std::move(*scan));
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

void write_scan(std::string& bytes, std::uint32_t input, const jobs::Scan& scan) {
    io::ByteWriter writer(bytes);
    writer.count(input);
    writer.text(jobs::serialise(scan));
}

template <class Visit>
void for_each_scan(std::string_view bytes, std::size_t input_count, const Visit& visit) {
    for (io::ByteReader reader(bytes); !reader.at_end();) {
        const std::uint64_t input = reader.count_below(input_count);
        visit(input, jobs::deserialise_scan(reader.text()));
    }
}

// Gives the scans in pieces, so that rank 0 need not hold all their sketches twice.
std::vector<std::string> scan_inputs(const jobs::Listing& listing, const std::vector<std::uint32_t>& inputs,
                                     jobs::SequenceStore& store) {
    constexpr std::size_t piece_bytes = std::size_t{4} << 20;
    std::vector<std::string> pieces(1);
    std::mutex mutex;
    tbb::parallel_for(std::size_t{0}, inputs.size(), [&](std::size_t index) {
        const jobs::Scan scan = store.scan(listing, inputs[index]);
        const std::lock_guard lock(mutex);
        if (pieces.back().size() > piece_bytes) pieces.emplace_back();
        write_scan(pieces.back(), inputs[index], scan);
    });
    return pieces;
}

// Only rank 0 screens, so the other ranks get no sketches.
std::string without_sketches(std::vector<jobs::Scan>& scans) {
    std::string bytes;
    for (std::uint32_t input = 0; input < scans.size(); ++input) {
        std::vector<engine::Sketch> sketches = std::exchange(scans[input].sketches, {});
        write_scan(bytes, input, scans[input]);
        scans[input].sketches = std::move(sketches);
    }
    return bytes;
}

}  // namespace

jobs::Catalog build_shared_catalog(World& world, const jobs::Job& job, jobs::SequenceStore& store,
                                   const jobs::StoredPaths& stored_paths_of_root, jobs::ScanCache* cache_of_root) {
    const jobs::StoredPaths stored_paths = broadcast_paths(world, stored_paths_of_root);
    jobs::Listing listing;
    std::string is_known;
    std::vector<jobs::Scan> scans;
    together(world, [&] {
        listing = jobs::list_inputs(job, store.stop(), stored_paths);
        refuse_pipes(listing);
        scans.resize(listing.inputs.size());
        is_known = find_unchanged(listing, cache_of_root, store, scans);
    });

    std::string of_root = fingerprint(listing);
    world.broadcast(of_root);
    world.broadcast(is_known);
    std::vector<std::string> pieces;
    together(world, [&] {
        if (of_root != fingerprint(listing)) {
            throw io::InputError(
                fmt::format("rank {} finds other input files than rank 0: the inputs must be on a "
                            "file system that all nodes share, and stay as they are",
                            world.rank()));
        }
        pieces = scan_inputs(listing, own_inputs(listing, is_known, world), store);
    });

    world.gather(std::move(pieces), [&](std::string_view piece) {
        for_each_scan(piece, scans.size(), [&](std::size_t input, jobs::Scan scan) {
            if (cache_of_root != nullptr) cache_of_root->add(listing.inputs[input], scan);
            store.drop_sketches_without_room(scans[input] = std::move(scan));
        });
    });
    std::string bytes = world.is_root() && world.size() > 1 ? without_sketches(scans) : "";
    world.broadcast(bytes);
    jobs::Catalog catalog;
    together(world, [&] {
        if (!world.is_root()) {
            for_each_scan(bytes, scans.size(),
                          [&](std::size_t input, jobs::Scan scan) { scans[input] = std::move(scan); });
        } else if (cache_of_root != nullptr) {
            cache_of_root->close();
            store.use_cache(*cache_of_root);
        }
        catalog = jobs::assemble_catalog(job, std::move(listing), std::move(scans));
    });
    return catalog;
}

}  // namespace lcsk::cluster
