#pragma once

#include <functional>
#include <istream>
#include <map>
#include <optional>

#include "base/atomic_file.hpp"
#include "base/files.hpp"
#include "base/hash.hpp"

namespace slipface {

/// Named pieces of bytes. docs/farm.md gives the layout of the file.
using CheckpointParts = std::map<std::string, std::string>;

/// By a part's name: the bytes of it that are wanted, if not all.
using PartShares = std::function<std::optional<ByteRange>(std::string_view name)>;

/// Writes a checkpoint a piece at a time, so that no part need be whole in memory.
class CheckpointWriter {
 public:
  explicit CheckpointWriter(Path const& path);

  /// Parts come in the order of their names. Exactly `bytes` must be added before the next.
  void begin_part(std::string_view name, std::uint64_t bytes);
  void add(std::string_view piece);
  /// The file is whole on the disk when this returns.
  void commit();

 private:
  [[nodiscard]] std::uint64_t checksum() const;

  AtomicFile file_;
  /// Of the present part, seeded with the checksum of those before it.
  std::optional<Digester> digester_;
};

void write_checkpoint(Path const& path, CheckpointParts const& parts);

/// None if the bytes are damaged. A sound checkpoint of a later format is an InputError. Without `verifies`,
/// it reads only what it keeps.
[[nodiscard]] std::optional<CheckpointParts> read_checkpoint(Path const& path, PartShares const& shares = {},
                                                             bool verifies = true);
[[nodiscard]] std::optional<CheckpointParts> parse_checkpoint(std::istream& stream, std::uint64_t bytes,
                                                              PartShares const& shares = {},
                                                              bool verifies = true);

}  // namespace slipface
