#include "cluster/wire.hpp"

#include "io/base/bytes.hpp"

namespace lcsk::cluster {
namespace {

void write_numbers(io::ByteWriter& writer, const std::vector<std::uint32_t>& numbers) {
    writer.count(numbers.size());
    for (const std::uint32_t number : numbers) writer.count(number);
}

std::vector<std::uint32_t> read_numbers(io::ByteReader& reader) {
    std::vector<std::uint32_t> numbers(reader.items());
    for (std::uint32_t& number : numbers) number = reader.count();
    return numbers;
}

}  // namespace

std::string encode_setup(const WorkerSetup& setup) {
    std::string bytes;
    io::ByteWriter writer(bytes);
    write_numbers(writer, setup.first_rows);
    const auto& [sequences, prepared, pair_sequences, pair_scratch, a, b] = setup.demand;
    for (const std::uint64_t value : {sequences, prepared, pair_sequences, pair_scratch}) writer.count(value);
    writer.count(a);
    writer.count(b);
    return bytes;
}

WorkerSetup decode_setup(std::string_view bytes) {
    io::ByteReader reader(bytes);
    WorkerSetup setup{read_numbers(reader), {}};
    auto& [sequences, prepared, pair_sequences, pair_scratch, a, b] = setup.demand;
    for (std::uint64_t* value : {&sequences, &prepared, &pair_sequences, &pair_scratch}) *value = reader.count();
    a = reader.count();
    b = reader.count();
    return setup;
}

std::string encode_batch(const std::optional<jobs::Batch>& batch) {
    std::string bytes;
    if (!batch) return bytes;
    io::ByteWriter writer(bytes);
    writer.real(batch->seconds);
    writer.count(batch->band.size());
    for (const jobs::IdRange rows : batch->band) {
        writer.count(rows.begin);
        writer.count(rows.end - rows.begin);
    }
    write_numbers(writer, batch->retired);
    for (const jobs::PairSpan& span : batch->spans) {
        for (const jobs::SequenceId value : {span.row, span.begin, span.size()}) writer.count(value);
    }
    return bytes;
}

std::optional<jobs::Batch> decode_batch(std::string_view bytes) {
    if (bytes.empty()) return std::nullopt;
    io::ByteReader reader(bytes);
    jobs::Batch batch;
    batch.seconds = reader.real();
    batch.band.resize(reader.items());
    for (jobs::IdRange& rows : batch.band) {
        rows.begin = reader.count();
        rows.end = rows.begin + reader.count();
    }
    batch.retired = read_numbers(reader);
    while (!reader.at_end()) {
        jobs::PairSpan& span = batch.spans.emplace_back();
        span.row = reader.count();
        span.begin = reader.count();
        span.end = span.begin + reader.count();
    }
    return batch;
}

}  // namespace lcsk::cluster
