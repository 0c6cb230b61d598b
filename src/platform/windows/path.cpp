#include "platform/path.hpp"

#include <algorithm>

#include "platform/windows/api.hpp"

namespace slipface {
namespace {

/// A folder's name must leave room for a file of 8.3 letters.
constexpr std::size_t longest_plain_path = MAX_PATH - 13;

/// With forward slashes, and without the prefix of a long path.
std::wstring plain_form(std::wstring name) {
  std::ranges::replace(name, L'\\', L'/');
  if (name.starts_with(L"//?/UNC/")) return L"//" + name.substr(8);
  if (name.starts_with(L"//?/") && name.size() > 5 && name[5] == L':') return name.substr(4);
  return name;
}

}  // namespace

Path::Path(std::string_view text) : name_(plain_form(platform::widened(text))) {}

Path::Path(std::filesystem::path const& from_system) : name_(plain_form(from_system.native())) {}

std::string Path::string() const { return platform::narrowed(name_.native()); }

std::filesystem::path Path::for_system() const {
  std::wstring const whole = platform::text_from(
      [this](wchar_t* text, DWORD room) { return GetFullPathNameW(name_.c_str(), room, text, nullptr); });
  if (std::max(whole.size(), name_.native().size()) <= longest_plain_path)
    return std::filesystem::path(name_).make_preferred();
  if (whole.starts_with(LR"(\\?\)")) return whole;
  return whole.starts_with(LR"(\\)") ? LR"(\\?\UNC\)" + whole.substr(2) : LR"(\\?\)" + whole;
}

}  // namespace slipface
