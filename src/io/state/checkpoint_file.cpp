#include "io/state/checkpoint_file.hpp"

#include "base/atomic_file.hpp"
#include "base/error.hpp"
#include "base/hash.hpp"
#include "base/text.hpp"

namespace slipface {
namespace {

constexpr std::string_view checkpoint_magic = "slipface checkpoint ";
constexpr std::string_view checkpoint_version = "1";

/// Takes a line off the front of `bytes`; empty if there is none.
std::string_view take_line(std::string_view& bytes) {
  auto const end = bytes.find('\n');
  if (end == std::string_view::npos) return {};
  std::string_view const line = bytes.substr(0, end);
  bytes.remove_prefix(end + 1);
  return line;
}

}  // namespace

void write_checkpoint(Path const& path, CheckpointParts const& parts) {
  AtomicFile file(path);
  std::string const title = fmt::format("{}{}", checkpoint_magic, checkpoint_version);
  std::uint64_t checksum = digest(title);
  file.write(title + "\n");
  for (auto const& [name, bytes] : parts) {
    file.write(fmt::format("{}\n{}\n", name, bytes.size()));
    file.write(bytes);
    checksum = digest(bytes, digest(name, checksum));
  }
  file.write("\n" + to_hex(checksum));
  file.commit_durably();
}

std::optional<CheckpointParts> parse_checkpoint(std::string_view bytes) {
  std::string_view const title = take_line(bytes);
  if (!title.starts_with(checkpoint_magic)) return std::nullopt;
  std::uint64_t checksum = digest(title);
  CheckpointParts parts;
  for (std::string_view name; !(name = take_line(bytes)).empty();) {
    auto const length = to_integer(take_line(bytes));
    if (!length || static_cast<std::uint64_t>(*length) > bytes.size()) return std::nullopt;
    std::string const& part = parts[std::string(name)] = bytes.substr(0, *length);
    bytes.remove_prefix(*length);
    checksum = digest(part, digest(name, checksum));
  }
  if (bytes != to_hex(checksum)) return std::nullopt;
  if (title.substr(checkpoint_magic.size()) != checkpoint_version) {
    throw InputError(
        "a checkpoint is of a later format than version {}.\nUpgrade slipface, or run without --resume.",
        checkpoint_version);
  }
  return parts;
}

}  // namespace slipface
