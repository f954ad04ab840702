// The sketches of a job's sequences, in blocks of ids of which any two fit in memory together with their index.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "engine/sketch/screen.hpp"
#include "io/base/raw_file.hpp"
#include "jobs/sources/pair_source.hpp"

namespace lcsk::jobs {

class SketchBlocks {
public:
    // Only the sequences of `context.to_do` count. Where one block does not hold them all, their sketches move from the
    // collection to a temporary file.
    SketchBlocks(const SourceContext& context, const engine::Screen& screen);

    const std::vector<IdRange>& blocks() const { return blocks_; }
    // Gives an entry for each of the job's ids, of which only those in `ids` are filled in.
    std::vector<engine::SketchedSequence> load(std::span<const SequenceId> ids) const;

private:
    std::uint64_t length(SequenceId x) const { return context_.layout.sequence_of(x).length; }
    engine::Sketch from_collection(SequenceId x) const;
    engine::Sketch from_file(SequenceId x) const;
    void move_to_file(std::span<const SequenceId> ids);

    struct Extent {
        std::uint64_t offset = 0;
        std::uint64_t words = 0;
    };

    const SourceContext& context_;
    const engine::Screen& screen_;
    std::vector<IdRange> blocks_;
    std::optional<io::ScratchFile> file_;
    std::vector<Extent> extents_;
};

}  // namespace lcsk::jobs
