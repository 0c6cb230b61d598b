#include "platform/path.hpp"

namespace slipface {

Path::Path(std::string_view text) : name_(text) {}

// NOLINTNEXTLINE(modernize-pass-by-value): Windows makes another of it.
Path::Path(std::filesystem::path const& from_system) : name_(from_system) {}

std::string Path::string() const { return name_.native(); }

std::filesystem::path Path::for_system() const { return name_; }

}  // namespace slipface
