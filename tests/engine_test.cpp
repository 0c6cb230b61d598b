// The engine on a rule that is no model's: three passes of different reach, over several planes.

#include "base/hash.hpp"
#include "engine/kernel_files.hpp"
#include "support/scenes.hpp"

namespace slipface::test {
namespace {

constexpr PlaneOf<Quanta> ink{{.name = "ink", .role = Role::evolving}};
constexpr PlaneOf<Quanta> echo{{.name = "echo", .role = Role::passing}};
constexpr PlaneOf<Quanta> tokens{{.name = "tokens", .role = Role::evolving}};

constexpr std::string_view toy_source = R"(
INLINE Tag listen(Site const* site) {
  Tag tag = {0};
  set_echo(&tag, (ink_near(site, -2, 1) + 3 * heights_near(site, 1, -2) + tokens_near(site, 2, 2)) & 255);
  return tag;
}
INLINE Tag deal(Site const* site) {
  Tag tag = {0};
  tag.to[UP_LEFT] = echo_at(site, DOWN) & 15;
  tag.to[RIGHT] = ink_at(site, UP_RIGHT) & 7;
  tag.given = tag.moved = tag.to[UP_LEFT] + tag.to[RIGHT];
  set_ink(&tag, ink_at(site, UP_LEFT) ^ echo_at(site, LEFT));
  return tag;
}
INLINE Tag stir(Site const* site) {
  Tag tag = {0};
  set_heights(&tag, (heights_at(site, HERE) + tokens_at(site, HERE) + echo_at(site, HERE)) & 1023);
  return tag;
}
INLINE Cells unrest(Site const* site) { return ink_at(site, DOWN); }
#if LANES == 1
INLINE void deal_pack(Tag const* tag, int* words) { words[0] = tag->to[UP_LEFT] << 4 | tag->to[RIGHT]; }
INLINE void deal_unpack(int const* words, Tag* tag) {
  tag->to[UP_LEFT] = words[0] >> 4;
  tag->to[RIGHT] = words[0] & 15;
  tag->given = tag->to[UP_LEFT] + tag->to[RIGHT];
}
#endif
)";

Rule toy_rule() {
  Rule rule = rule_for(level_sandbox({1, 1}));
  rule.planes.insert(rule.planes.end(), {&ink, &echo, &tokens});
  rule.passes = {{.function = "listen", .reach = 2, .writes = {&echo}},
                 {.function = "deal", .writes = {&ink}, .moves = &tokens, .directions = 8, .tag_words = 1},
                 {.function = "stir", .reach = 0, .writes = {&plane::heights}}};
  rule.source = kernel_files({"rules/books.cl"}).append(toy_source);
  return rule;
}

struct Toy {
  Field<Quanta> heights, ink, tokens;

  void step() {
    Size const size = heights.size();
    auto const at = [size](Field<Quanta> const& field, int x, int y) {
      return field(wrapped(x, size.width), wrapped(y, size.height));
    };
    Field<Quanta> const echoes = generate(size, [&](int x, int y) {
      return (at(ink, x - 2, y + 1) + 3 * at(heights, x + 1, y - 2) + at(tokens, x + 2, y + 2)) & 255;
    });
    auto const up_left = [&](int x, int y) { return at(echoes, x, y + 1) & 15; };
    auto const right = [&](int x, int y) { return at(ink, x + 1, y - 1) & 7; };
    tokens = generate(size, [&](int x, int y) {
      return tokens(x, y) - up_left(x, y) - right(x, y) + up_left(x + 1, y + 1) + right(x - 1, y);
    });
    ink = generate(size, [&](int x, int y) { return at(ink, x - 1, y - 1) ^ at(echoes, x - 1, y); });
    heights =
        generate(size, [&](int x, int y) { return (heights(x, y) + tokens(x, y) + echoes(x, y)) & 1023; });
  }
};

TEST_CASE("every schedule steps several planes through passes of any reach") {
  Size const size{97, 70};
  auto const noise = [size](int seed) {
    return generate(size,
                    [seed](int x, int y) { return static_cast<Quanta>(random_bits(seed, x, y) % 256); });
  };
  Toy const start{noise(1), noise(2), noise(3)};
  Toy end = start;
  for (int step = 0; step < 9; ++step) end.step();
  Constants const constants{};
  for (ScheduleKind const schedule : all_schedules) {
    INFO(std::string(name_of(schedule)));
    Engine engine(device(), {size, Edges::wrap}, toy_rule(), 0, {schedule});
    Board& board = engine.board();
    board.set_constants(bytes_of(std::span(&constants, 1)));
    board.write(plane::heights, start.heights);
    board.write(ink, start.ink);
    board.write(tokens, start.tokens);
    engine.advance({0, 0, 9});
    CHECK(board.read(plane::heights) == end.heights);
    CHECK(board.read(ink) == end.ink);
    CHECK(board.read(tokens) == end.tokens);
    CHECK(engine.survey() == std::ranges::max(end.ink));
  }
}

}  // namespace
}  // namespace slipface::test
