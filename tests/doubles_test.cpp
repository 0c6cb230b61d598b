// The device's doubles, which are made of whole numbers, against the processor's.

#include <bit>
#include <random>

#include "contact/window.hpp"
#include "support/scenes.hpp"

namespace slipface::test {
namespace {

constexpr std::string_view doubles_kernel = R"(
kernel void work_out(global ulong const* given, global ulong* found) {
  ulong const a = given[2 * get_global_id(0)], b = given[2 * get_global_id(0) + 1];
  Double const small = clamped(a, negated(DOUBLE_POWER(60)), DOUBLE_POWER(60));
  found += 8 * get_global_id(0);
  found[0] = sum(a, b);
  found[1] = product(a, b);
  found[2] = quotient(a, b);
  found[3] = square_root(a & ~DOUBLE_SIGN);
  found[4] = double_of((long)a >> b % 64);
  found[5] = whole_of(small, 0);
  found[6] = whole_of(small, 1);
  found[7] = rank_of(a) < rank_of(b);
}
)";

/// Near 1, anywhere, or about denormal; with all digits, or so few that ties and exact results are common.
double any_double(std::mt19937_64& random) {
  std::array const fields{1019 + random() % 8, 990 + random() % 100, random() % 2047, random() % 3};
  std::uint64_t const cut = random() % 2 == 0 ? 0 : random() % 53;
  std::uint64_t const digits = random() >> 12U >> cut << cut;
  std::uint64_t const field = fields.at(random() % fields.size());
  return std::bit_cast<double>(random() << 63U | field << 52U | digits);
}

TEST_CASE("doubles on the device have the processor's bits") {
  constexpr int count = 1 << 17;
  std::mt19937_64 random(1);
  std::vector<double> given;
  for (int i = 0; i < count; ++i) {
    double const a = any_double(random);
    given.insert(given.end(), {a, i % 16 == 0   ? -a
                                  : i % 16 == 1 ? std::nextafter(-a, 0)
                                                : any_double(random)});
  }
  std::vector<std::array<std::int64_t, 8>> found(count);
  Buffer const results = device().allocate(count * sizeof found[0]);
  Buffer const operands = device().upload<double>(given);
  device().launch(device()
                      .kernel(contact_program({"contact/doubles.cl"}).append(doubles_kernel), "work_out")
                      .with(operands, results),
                  {count, 1});
  device().read(results, found.data(), results.bytes());

  auto const bits = [](double value) { return std::bit_cast<std::int64_t>(value); };
  for (std::size_t i = 0; i < count; ++i) {
    double const a = given[2 * i];
    double const b = given[2 * i + 1];
    double const small = std::clamp(a, -0x1p60, 0x1p60);
    std::array<std::int64_t, 8> const expected{bits(a + b),
                                               bits(a * b),
                                               a == 0 && b == 0 ? found[i][2] : bits(a / b),
                                               bits(std::sqrt(std::abs(a))),
                                               bits(static_cast<double>(bits(a) >> (bits(b) & 63))),
                                               static_cast<std::int64_t>(small),
                                               std::llround(small),
                                               a < b ? 1 : 0};
    if (found[i] != expected)
      FAIL(fmt::format("{:a} and {:a}, result {}", a, b,
                       std::ranges::mismatch(found[i], expected).in1 - found[i].begin()));
  }
  CHECK(found[0][0] == 0);
}

}  // namespace
}  // namespace slipface::test
