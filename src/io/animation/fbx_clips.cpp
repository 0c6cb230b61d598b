// The flags and the tangents of keys are those of the FBX SDK's FbxAnimCurveDef.

#include <fmt/core.h>

#include <bit>
#include <set>

#include "io/animation/fbx_objects.hpp"

namespace slipface::fbx {
namespace {

enum KeyFlag : std::uint32_t {
  constant = 0x2,
  cubic = 0x8,
  /// Of a constant key.
  takes_next_value = 0x100,
  /// These are of a cubic key.
  tension_continuity_bias = 0x200,
  user_tangents = 0x400,
  clamped = 0x1000,
  never_overshoots = 0x4000,
  weighted_out = 0x1000000,
  weighted_in = 0x2000000,
};

double ticks_a_second(Document const& document) {
  Record const& stated = document.root()["FBXHeaderExtension"]["OtherFlags"]["TCDefinition"];
  bool const is_older = stated.values.empty() ? document.version() < 8000 : stated.value().whole == 127;
  return is_older ? 46'186'158'000 : 141'120'000;
}

/// What a file says of a key besides its time and value.
struct KeyStyle {
  std::uint32_t flags = 0;
  /// The slopes at both ends of the stretch that follows.
  float slope_out = 0;
  float slope_in = 0;
  /// Two weights, in 9999ths.
  std::uint32_t weights = 0;
};

std::vector<KeyStyle> styles_of(Document& document, Record const& record, std::size_t keys) {
  std::vector<double> const flags = document.numbers(record["KeyAttrFlags"]);
  std::vector<double> const uses = document.numbers(record["KeyAttrRefCount"]);
  std::vector<double> const data = document.numbers(record["KeyAttrDataFloat"]);
  if (uses.size() != flags.size() || data.size() != 4 * flags.size())
    document.fail("the keys of a curve differ in number");
  auto const bits_of = [](double whole) {
    return static_cast<std::uint32_t>(static_cast<std::int64_t>(std::clamp(whole, -1e10, 1e10)));
  };
  // From FBX 7.2, a text file has the bits of these floats as whole numbers.
  auto const float_at = [&](std::size_t i) {
    return !document.is_binary() && document.version() >= 7200
               ? std::bit_cast<float>(bits_of(data[i]))
               : static_cast<float>(std::clamp(data[i], -1e30, 1e30));
  };
  std::vector<KeyStyle> styles;
  for (std::size_t i = 0; i < flags.size(); ++i) {
    styles.insert(styles.end(), std::min<std::size_t>(bits_of(uses[i]), keys - styles.size()),
                  {bits_of(flags[i]), float_at(4 * i), float_at(4 * i + 1),
                   std::bit_cast<std::uint32_t>(float_at(4 * i + 2))});
  }
  if (styles.size() != keys) document.fail("the keys of a curve differ in number");
  return styles;
}

/// Files do not keep the slopes that the SDK works out for itself.
double automatic_slope(Curve const& curve, std::size_t key, std::uint32_t flags) {
  auto const slope_between = [&](std::size_t first, std::size_t last) {
    double const span = curve.keys[last].time - curve.keys[first].time;
    return span > 0 ? (curve.values[last] - curve.values[first]) / span : 0;
  };
  std::size_t const before = key - (key > 0 ? 1 : 0);
  std::size_t const after = std::min(key + 1, curve.keys.size() - 1);
  double const left = slope_between(before, key);
  double const right = slope_between(key, after);
  double const slope = slope_between(before, after);
  if ((flags & never_overshoots) == 0) return (flags & clamped) != 0 && left * right == 0 ? 0 : slope;
  return left * right <= 0
             ? 0
             : std::copysign(std::min({std::abs(slope), 3 * std::abs(left), 3 * std::abs(right)}), slope);
}

/// Has no keys if the file gives none.
Curve read_curve(Document& document, Record const& record, std::string& fault) {
  Curve curve{.values = document.numbers(record["KeyValueFloat"])};
  for (double const ticks : document.numbers(record["KeyTime"]))
    curve.keys.push_back({ticks / ticks_a_second(document)});
  std::size_t const count = curve.keys.size();
  if (curve.values.size() != count) document.fail("the keys of a curve differ in number");
  if (!std::ranges::is_sorted(curve.keys, {}, &Curve::Key::time))
    document.fail("the times of a curve do not rise");
  std::vector<KeyStyle> const styles = styles_of(document, record, count);
  curve.slopes_in = curve.slopes_out = std::vector<double>(count);
  for (std::size_t i = 0; i + 1 < count; ++i) {
    auto const [flags, slope_out, slope_in, weights] = styles[i];
    Curve::Key& key = curve.keys[i];
    if ((flags & constant) != 0)
      key.way = (flags & takes_next_value) != 0 ? Curve::Way::hold_next : Curve::Way::hold;
    if ((flags & cubic) == 0) continue;
    key.way = Curve::Way::cubic;
    if ((flags & tension_continuity_bias) != 0) fault = "has TCB keys";
    auto const is_automatic = [&](std::size_t end) {
      return (styles[end].flags & (cubic | user_tangents)) == cubic;
    };
    curve.slopes_out[i] = is_automatic(i) ? automatic_slope(curve, i, flags) : slope_out;
    curve.slopes_in[i + 1] =
        is_automatic(i + 1) ? automatic_slope(curve, i + 1, styles[i + 1].flags) : slope_in;
    if ((flags & weighted_out) != 0) key.reach_out = std::min(1.0, (weights & 0xffffU) / 9999.0);
    if ((flags & weighted_in) != 0) key.reach_in = std::min(1.0, (weights >> 16U) / 9999.0);
  }
  for (char const* side : {"Pre-Extrapolation", "Post-Extrapolation"}) {
    Record const& type = record[side]["Type"];
    if (!type.values.empty() && type.value().whole != 'C' && type.value().bytes != "C")
      fault = "loops or runs on beyond its keys";
  }
  return curve;
}

void add_channels(Document& document, Object const& curves, Driven const& driven, Rig::Clip& clip,
                  std::string& fault) {
  for (auto const& [source, component] : curves.parts) {
    if (source->kind() != "AnimationCurve" || component.empty()) continue;
    // Components are named "d|X", "d|Y" and "d|Z".
    int const axis = driven.width == 1 ? 0 : component.back() - 'X';
    Curve curve = read_curve(document, *source->record, fault);
    if (axis >= 0 && axis < driven.width && !curve.keys.empty())
      clip.channels.push_back({driven.slot + axis, std::make_shared<Curve const>(std::move(curve))});
  }
}

bool hides_and_shows(Document& document, Object const& curves) {
  std::string ignored;
  return std::ranges::any_of(curves.parts_of("AnimationCurve"), [&](Object const* source) {
    Curve const curve = read_curve(document, *source->record, ignored);
    return !curve.keys.empty() && !curve.is_constant();
  });
}

}  // namespace

void add_clip(Document& document, Object const& stack, DrivenSlots const& slots, Rig& rig) {
  Rig::Clip clip{stack.name()};
  std::string fault;
  for (Object const* layer : stack.parts_of("AnimationLayer")) {
    std::size_t const before = clip.channels.size();
    for (Object const* curves :
         layer->number("Mute") == 0 ? layer->parts_of("AnimationCurveNode") : std::vector<Object const*>()) {
      for (auto const& [owner, property] : curves->owners) {
        if (property == "Visibility" && hides_and_shows(document, *curves))
          rig.contents.warnings.push_back(
              fmt::format("\"{}\" is hidden for a time, and touches the sand all the same", owner->name()));
        for (auto [found, end] = slots.equal_range({owner, property}); found != end; ++found)
          add_channels(document, *curves, found->second, clip, fault);
      }
    }
    if (clip.channels.size() > before && (before > 0 || layer->number("Weight", 100) != 100))
      fault = "blends layers";
  }
  if (!fault.empty())
    clip.fault = fault + ", which would be misread.\nExport it again with its animation baked.";
  rig.clips.push_back(std::move(clip));
}

}  // namespace slipface::fbx
