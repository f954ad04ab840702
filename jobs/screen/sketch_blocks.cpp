#include "jobs/screen/sketch_blocks.hpp"

#include <atomic>

#include "engine/core/workers.hpp"
#include "engine/sketch/sketch_index.hpp"
#include "io/base/error.hpp"

namespace lcsk::jobs {

SketchBlocks::SketchBlocks(const SourceContext& context, const engine::Screen& screen)
    : context_(context), screen_(screen) {
    const auto bytes_of = [&](SequenceId x) {
        const std::uint64_t keys = (length(x) >> screen_.level_for(length(x))) + engine::Sketch::header_words;
        return keys * sizeof(std::uint32_t) + engine::SketchIndex::most_bytes(keys);
    };
    const std::vector<SequenceId> ids = ids_of(context_.to_do.spans());
    std::uint64_t total = 0;
    for (const SequenceId x : ids) total += bytes_of(x);
    const std::uint64_t block_bytes = total <= context_.memory_bytes ? total : context_.memory_bytes / 2;

    std::uint64_t filled = 0;
    for (const SequenceId x : ids) {
        if (blocks_.empty() || filled + bytes_of(x) > block_bytes) {
            blocks_.push_back({x, x});
            filled = 0;
        }
        blocks_.back().end = x + 1;
        filled += bytes_of(x);
    }
    if (blocks_.size() > 1) move_to_file(ids);
}

std::vector<engine::SketchedSequence> SketchBlocks::load(std::span<const SequenceId> ids) const {
    std::vector<engine::SketchedSequence> sequences(context_.layout.ids().count());
    engine::share_out(ids.size(), engine::thread_count(), [&](std::size_t index, engine::NoScratch& /*unused*/) {
        context_.stop.check();
        const SequenceId x = ids[index];
        sequences[x] = {length(x), file_ ? from_file(x) : from_collection(x)};
    });
    return sequences;
}

engine::Sketch SketchBlocks::from_collection(SequenceId x) const {
    return context_.collection.sketch(context_.layout.ids().first_rows()[x], screen_.level_for(length(x)));
}

engine::Sketch SketchBlocks::from_file(SequenceId x) const {
    const auto words = std::make_shared<std::vector<std::uint32_t>>(extents_[x].words);
    file_->read_at(extents_[x].offset, std::as_writable_bytes(std::span(*words)));
    const std::optional<engine::Sketch> sketch = engine::Sketch::in_place(*words, words);
    if (!sketch) throw io::WorkError("a temporary file of sketches was damaged");
    return *sketch;
}

void SketchBlocks::move_to_file(std::span<const SequenceId> ids) {
    const io::ScratchFile& file = file_.emplace();
    extents_.resize(context_.layout.ids().count());
    std::atomic<std::uint64_t> end = 0;
    engine::share_out(ids.size(), engine::thread_count(), [&](std::size_t index, engine::NoScratch& /*unused*/) {
        context_.stop.check();
        const std::vector<std::uint32_t> words = from_collection(ids[index]).stored_form();
        const std::span<const std::byte> bytes = std::as_bytes(std::span(words));
        extents_[ids[index]] = {end.fetch_add(bytes.size()), words.size()};
        file.write_at(extents_[ids[index]].offset, bytes);
    });
    context_.collection.release_sketches();
}

}  // namespace lcsk::jobs
