#include "device/program.hpp"

#include <algorithm>

namespace slipface {
namespace {

constexpr std::string_view kernel_start = "\nkernel void ";

/// The place after the brace that closes the first block from `at` on.
std::size_t end_of_block(std::string const& source, std::size_t at) {
  at = source.find('{', at) + 1;
  for (int depth = 1; depth > 0; ++at) {
    at = source.find_first_of("{}", at);
    depth += source.at(at) == '{' ? 1 : -1;
  }
  return at;
}

}  // namespace

Program Program::without_unused_kernels() const {
  std::string text = source;
  for (std::size_t at = 0; (at = text.find(kernel_start, at)) != std::string::npos; ++at) {
    std::size_t const name = at + kernel_start.size();
    if (std::ranges::count(uses, text.substr(name, text.find('(', name) - name), &Use::kernel) > 0) continue;
    // Its line ends stay, so that the compiler's messages still name the right lines.
    std::string_view const kernel = std::string_view(text).substr(at, end_of_block(text, at) - at);
    text.replace(at, kernel.size(), std::ranges::count(kernel, '\n'), '\n');
  }
  return {text, uses};
}

std::string with_idle_launches(std::string source) {
  for (std::size_t at = 0; (at = source.find(kernel_start, at)) != std::string::npos;) {
    at = source.find('{', at) + 1;
    source.insert(at, " if (get_work_dim() == 3) return;");
  }
  return source;
}

}  // namespace slipface
