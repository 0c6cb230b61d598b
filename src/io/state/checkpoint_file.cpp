#include "io/state/checkpoint_file.hpp"

#include <fstream>

#include "base/atomic_file.hpp"
#include "base/error.hpp"
#include "base/hash.hpp"
#include "base/text.hpp"

namespace slipface {
namespace {

constexpr std::string_view checkpoint_magic = "slipface checkpoint ";
constexpr std::string_view checkpoint_version = "2";

constexpr std::size_t longest_line = 4096;
constexpr std::uint64_t piece_bytes = 1U << 20U;

std::string checkpoint_title() { return fmt::format("{}{}", checkpoint_magic, checkpoint_version); }

/// Empty if there is none.
std::string take_line(std::istream& stream) {
  std::string line;
  for (char letter = 0; line.size() < longest_line && stream.get(letter); line += letter) {
    if (letter == '\n') return line;
  }
  stream.setstate(std::ios::failbit);
  return {};
}

std::string take_bytes(std::istream& stream, std::uint64_t count) {
  std::string bytes(count, '\0');
  stream.read(bytes.data(), static_cast<std::streamsize>(count));
  return bytes;
}

/// Reads past a part, and returns the bytes of it that are `kept`. The `digester`, if any, sees them all.
std::string take_part(std::istream& stream, std::uint64_t length, ByteRange kept, Digester* digester) {
  auto const pass = [&](std::uint64_t count) {
    if (digester == nullptr) stream.seekg(static_cast<std::streamoff>(count), std::ios::cur);
    for (std::uint64_t done = 0; digester != nullptr && done < count; done += piece_bytes)
      digester->add(take_bytes(stream, std::min(piece_bytes, count - done)));
  };
  std::uint64_t const first = std::min(kept.first, length);
  pass(first);
  std::string bytes = take_bytes(stream, std::min(kept.count, length - first));
  if (digester != nullptr) digester->add(bytes);
  pass(length - first - bytes.size());
  return bytes;
}

}  // namespace

CheckpointWriter::CheckpointWriter(Path const& path) : file_(path) { file_.write(checkpoint_title() + "\n"); }

std::uint64_t CheckpointWriter::checksum() const {
  return digester_ ? digester_->result() : digest(checkpoint_title());
}

void CheckpointWriter::begin_part(std::string_view name, std::uint64_t bytes) {
  file_.write(fmt::format("{}\n{}\n", name, bytes));
  digester_.emplace(digest(name, checksum()));
}

void CheckpointWriter::add(std::string_view piece) {
  file_.write(piece);
  digester_.value().add(piece);
}

void CheckpointWriter::commit() {
  file_.write("\n" + to_hex(checksum()));
  file_.commit_durably();
}

void write_checkpoint(Path const& path, CheckpointParts const& parts) {
  CheckpointWriter writer(path);
  for (auto const& [name, bytes] : parts) {
    writer.begin_part(name, bytes.size());
    writer.add(bytes);
  }
  writer.commit();
}

std::optional<CheckpointParts> read_checkpoint(Path const& path, PartShares const& shares, bool verifies) {
  std::uint64_t const bytes = readable_size(path);
  std::ifstream stream = open_to_read(path);
  auto parts = parse_checkpoint(stream, bytes, shares, verifies);
  if (!stream.is_open() || stream.bad())
    throw InputError("cannot read all of {}.\nCheck the disk that it is on.", path.string());
  return parts;
}

std::optional<CheckpointParts> parse_checkpoint(std::istream& stream, std::uint64_t bytes,
                                                PartShares const& shares, bool verifies) {
  std::string const title = take_line(stream);
  if (!title.starts_with(checkpoint_magic)) return std::nullopt;
  auto const left = [&] { return bytes - static_cast<std::uint64_t>(stream.tellg()); };
  std::uint64_t checksum = digest(title);
  CheckpointParts parts;
  for (std::string name; !(name = take_line(stream)).empty();) {
    auto const length = static_cast<std::uint64_t>(to_integer(take_line(stream)).value_or(-1));
    if (!stream || length > left()) return std::nullopt;
    Digester digester(digest(name, checksum));
    ByteRange const kept = (shares ? shares(name) : std::nullopt).value_or(ByteRange{0, length});
    parts[name] = take_part(stream, length, kept, verifies ? &digester : nullptr);
    checksum = digester.result();
  }
  std::string const expected = to_hex(checksum);
  if (!stream || left() != expected.size() || (verifies && take_bytes(stream, expected.size()) != expected))
    return std::nullopt;
  if (std::string const version = title.substr(checkpoint_magic.size());
      version != "1" && version != checkpoint_version) {
    throw InputError(
        "a checkpoint is of a later format than version {}.\nUpgrade slipface, or run without --resume.",
        checkpoint_version);
  }
  return parts;
}

}  // namespace slipface
