#include "checks/arithmetic.hpp"

#include <bit>
#include <cmath>

#include "base/hash.hpp"
#include "base/names.hpp"
#include "engine/kernel_files.hpp"

namespace slipface {
namespace {

struct Operands {
  float a, b, c;
  std::int32_t whole;
};

/// For each result of kernels/common/probe.cl.
constexpr auto arithmetic_flaws = name_list(
    "it rounds sums wrongly", "it rounds products wrongly", "it rounds whole numbers to floats wrongly",
    "it cuts floats to whole numbers wrongly", "it reorders sums", "it fuses multiply and add",
    "it fuses multiply and add", "it fuses multiply and add");
using Results = std::array<std::int32_t, arithmetic_flaws.size()>;

/// Every other one has so few digits that its results often lie half way between two floats.
Operands operands_of(int number) {
  auto const draw = [number](int which) {
    std::uint32_t const bits = random_bits(0, number, which);
    auto const digits = static_cast<std::int32_t>(bits) >> 7U & (number % 2 == 0 ? -1 : -2048);
    return std::ldexp(static_cast<float>(digits | 1 << 11U), static_cast<int>(bits % 8) - 24);
  };
  return {draw(0), draw(1), draw(2), static_cast<std::int32_t>(random_bits(0, number, 3)) >> number % 8};
}

Results results_of(Operands const& operands) {
  auto const [a, b, c, whole] = operands;
  auto const bits = [](float value) { return std::bit_cast<std::int32_t>(value); };
  return {bits(a + c),
          bits(a * c),
          bits(static_cast<float>(whole)),
          static_cast<std::int32_t>(c),
          bits((b + 0x1.8p17F) - 0x1.8p17F),
          bits(a * b + c),
          bits(c - b * b),
          bits(a * a + b)};
}

}  // namespace

Program arithmetic_program() { return {upkeep_program(), {{"probe", 1}}}; }

std::string arithmetic_flaw(Device& device) {
  constexpr std::int32_t count = 512;
  std::vector<Operands> operands(count);
  for (int i = 0; i < count; ++i) operands[i] = operands_of(i);
  Buffer const given = device.upload<Operands>(operands);
  Buffer const answers = device.allocate(count * sizeof(Results));
  device.launch(device.kernel(upkeep_program(), "probe").with(given, answers, count), {1, 1}, {1, 1});
  std::vector<Results> found(count);
  device.read(answers, found.data(), answers.bytes());
  for (std::size_t which = 0; which < arithmetic_flaws.size(); ++which) {
    for (int i = 0; i < count; ++i) {
      if (found[i][which] != results_of(operands[i])[which]) return std::string(arithmetic_flaws[which]);
    }
  }
  return {};
}

}  // namespace slipface
