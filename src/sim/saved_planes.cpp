#include "sim/saved_planes.hpp"

#include <cstring>

#include "base/error.hpp"
#include "base/text.hpp"
#include "scene/ground.hpp"
#include "sim/layer.hpp"
#include "sim/process.hpp"
#include "solver/start.hpp"

namespace slipface {
namespace {

constexpr int rows_a_part = 256;
constexpr std::string_view rows_word = " rows ";
/// A run goes on over a gap of fewer cells, which is no longer than the start of another would be.
constexpr int least_gap = 4;

/// The start of a run, in the whole map. The faces before the first cells are in row or column -1.
struct RunHead {
  std::int32_t y, x, length;
};

std::string part_name(Plane const& plane, int row) {
  return fmt::format("{}{}{}", plane.name, rows_word, std::max(row, 0) / rows_a_part * rows_a_part);
}

/// Calls `work` with a plane as its own type.
template <typename Work>
void with_type(Plane const& plane, Work work) {
  if (plane.value_bytes == 1) return work(static_cast<PlaneOf<std::uint8_t> const&>(plane));
  if (plane.holds_floats) return work(static_cast<PlaneOf<float> const&>(plane));
  work(static_cast<PlaneOf<std::int32_t> const&>(plane));
}

/// What a state takes the cells of an area to hold, unless it says otherwise.
template <typename T>
Field<T> usual_values(Board const& board, Scene const& scene, PlaneOf<T> const& plane, Rect area) {
  if constexpr (std::is_same_v<T, Quanta>) {
    if (&plane != &plane::heights)
      return plane.starts_as_surface ? board.read(plane::heights, area) : Field<T>(area.size(), plane.blank);
    Field<Quanta> heights = scene.heights(area);
    if (Map const& mask = scene.first()[control::mask]) freeze(heights, cropped(*mask, area));
    return heights;
  }
  if constexpr (std::is_same_v<T, float>) {
    for (DerivedPlane const& derived : derived_planes()) {
      if (derived.plane == &plane) return derived.derive(scene, scene.first(), area);
    }
  }
  return {area.size(), 0};
}

/// Those in which a plane may differ from its start, row of patches by row.
std::vector<Rect> changed_areas(Board& board, Plane const& plane) {
  Sleep::Mark start;
  PatchSet const changed = board.sleep().changed_since(start);
  std::vector<Rect> areas;
  for (int row = 0; row < changed.flags().height(); ++row) {
    for (Rect area :
         changed.areas(changed.cells_of({0, row, changed.flags().width(), row + 1}).clipped(board.cells()))) {
      if (area.left == 0) area.left = board.extent_of(plane).left;
      if (area.top == 0) area.top = board.extent_of(plane).top;
      areas.push_back(area);
    }
  }
  return areas;
}

template <typename T>
void add_runs(T const* values, T const* usual, RunHead row, std::string& runs) {
  auto const differs = [&](int x) {
    return std::bit_cast<std::array<char, sizeof(T)>>(values[x]) !=
           std::bit_cast<std::array<char, sizeof(T)>>(usual[x]);
  };
  for (int first = 0; first < row.length; ++first) {
    if (!differs(first)) continue;
    int end = first + 1;
    for (int x = end; x < std::min(end + least_gap, row.length); ++x) end = differs(x) ? x + 1 : end;
    runs += packed(RunHead{row.y, row.x + first, end - first});
    runs += bytes_of(std::span(values + first, values + end));
    first = end;
  }
}

template <typename T>
void save_plane(Board& board, Scene const& scene, PlaneOf<T> const& plane, StateParts& state) {
  // Every rank has every part, since they write them together.
  for (int row = 0; row < scene.band().whole.height; row += rows_a_part) state[part_name(plane, row)];
  std::vector<Rect> const areas = changed_areas(board, plane);
  for (auto first = areas.begin(); first != areas.end();) {
    auto const end = std::find_if(first, areas.end(), [&](Rect area) { return area.top != first->top; });
    std::vector<std::pair<Field<T>, Field<T>>> fields;
    for (Rect const area : std::span(first, end))
      fields.emplace_back(board.read(plane, area), usual_values(board, scene, plane, area));
    // The faces between two bands are saved by the upper one.
    for (int y = board.team().is_root() ? first->top : std::max(first->top, 0); y < first->bottom; ++y) {
      int const row = scene.band().top() + y;
      for (auto area = first; area != end; ++area) {
        auto const& [values, usual] = fields[area - first];
        add_runs(values.row(y - area->top), usual.row(y - area->top), {row, area->left, values.width()},
                 state[part_name(plane, row)]);
      }
    }
    first = end;
  }
}

/// A run of a state, on the board.
struct SavedRun {
  Rect cells;
  char const* values;
};

[[noreturn]] void refuse_part(std::string_view name) {
  throw InputError("the checkpoint's {} does not fit this scene.\nRun without --resume.", name);
}

/// Those that the board holds, row by row.
std::vector<SavedRun> runs_in(StateParts const& state, Board const& board, Scene const& scene,
                              Plane const& plane) {
  Rect const extent = board.extent_of(plane);
  std::vector<SavedRun> runs;
  if (auto const whole = state.find(std::string(plane.name)); whole != state.end()) {
    if (whole->second.size() != extent.size().cells() * plane.value_bytes) refuse_part(plane.name);
    for (int y = extent.top; y < extent.bottom; ++y)
      runs.push_back(
          {{extent.left, y, extent.right, y + 1},
           &whole->second[std::size_t{1} * (y - extent.top) * extent.size().width * plane.value_bytes]});
    return runs;
  }
  if (!holds_plane(state, plane)) refuse_part(plane.name);
  int const top = scene.band().top();
  int last_row = -1;
  for (int row = 0; row < scene.band().whole.height; row += rows_a_part) {
    auto const part = state.find(part_name(plane, row));
    for (std::string_view rest = part != state.end() ? std::string_view(part->second) : ""; !rest.empty();) {
      if (rest.size() < sizeof(RunHead)) refuse_part(plane.name);
      auto const [y, x, length] = unpacked<RunHead>(std::string(rest.substr(0, sizeof(RunHead)))).at(0);
      rest.remove_prefix(sizeof(RunHead));
      if (y < std::exchange(last_row, y) || x < extent.left || length < 1 || length > extent.right - x ||
          std::size_t{1} * length * plane.value_bytes > rest.size())
        refuse_part(plane.name);
      if (y - top >= extent.top && y - top < extent.bottom)
        runs.push_back({{x, y - top, x + length, y - top + 1}, rest.data()});
      rest.remove_prefix(std::size_t{1} * length * plane.value_bytes);
    }
  }
  return runs;
}

template <typename T>
void load_runs(Board& board, Scene const& scene, PlaneOf<T> const& plane, std::vector<SavedRun> const& runs) {
  auto const fill = [&](Field<T>& values, Rect area) {
    auto run =
        std::ranges::lower_bound(runs, area.top, {}, [](SavedRun const& each) { return each.cells.top; });
    for (; run != runs.end() && run->cells.top < area.bottom; ++run) {
      Rect const part = run->cells.clipped(area);
      if (!part.empty())
        std::memcpy(&values(part.left - area.left, part.top - area.top),
                    run->values + (part.left - run->cells.left) * sizeof(T), part.size().width * sizeof(T));
    }
  };
  for (SavedRun const& run : runs) {
    if (board.slots() == nullptr) break;
    if (run.cells.size().width < board.extent_of(plane).size().width) {
      board.sleep().note_change(run.cells);
      continue;
    }
    // A state of version 1 has every cell, so the patches that it changes must be looked for.
    Field<T> const usual = usual_values(board, scene, plane, run.cells);
    for (int x = 0; x < usual.width(); x += patch_side) {
      int const length = std::min(patch_side, usual.width() - x);
      if (std::memcmp(&usual[x], run.values + x * sizeof(T), length * sizeof(T)) != 0)
        board.sleep().note_change(Rect{x, 0, x + length, 1}.moved(run.cells.left, run.cells.top));
    }
  }
  std::vector<Rect> const areas = changed_areas(board, plane);
  board.hold(areas);
  for (Rect const area : areas) {
    Field<T> values = usual_values(board, scene, plane, area);
    fill(values, area);
    board.put(plane, values, area, area);
  }
  if (plane.role != Role::aside) board.fill_ghosts(plane);
}

/// Among those of every model, process and layer. Null if there is none.
Plane const* plane_named(std::string_view name) {
  std::set<Plane const*> planes = {&plane::heights};
  for (DerivedPlane const& derived : derived_planes()) planes.insert(derived.plane);
  for (Model const* model : all_models()) {
    planes.merge(planes_for(all_layers(), *model));
    planes.insert(model->planes.begin(), model->planes.end());
    for (ProcessKind const* kind : model->processes) planes.insert(kind->planes.begin(), kind->planes.end());
  }
  planes.insert(plane::optional.begin(), plane::optional.end());
  auto const found = std::ranges::find(planes, name, &Plane::name);
  return found != planes.end() ? *found : nullptr;
}

}  // namespace

bool is_saved(Plane const& plane, Moment const& now) {
  return plane.saved == Saved::within_frames ? now.within_frame() : plane.saved != Saved::never;
}

bool holds_plane(StateParts const& state, Plane const& plane) {
  return state.contains(part_name(plane, 0)) || state.contains(std::string(plane.name));
}

void save_planes(Board& board, Scene const& scene, Moment const& now, StateParts& state) {
  for (Plane const* plane : board.rule().planes) {
    if (is_saved(*plane, now))
      with_type(*plane, [&](auto const& typed) { save_plane(board, scene, typed, state); });
  }
}

void load_plane(Board& board, Scene const& scene, Plane const& plane, StateParts const& state) {
  bool const starts_afresh = plane.saved == Saved::or_afresh && !holds_plane(state, plane);
  std::vector<SavedRun> const runs =
      starts_afresh ? std::vector<SavedRun>() : runs_in(state, board, scene, plane);
  with_type(plane, [&](auto const& typed) { load_runs(board, scene, typed, runs); });
}

std::optional<ByteRange> share_of_part(std::string_view name, Band const& band) {
  if (band.team.alone()) return std::nullopt;
  if (std::size_t const word = name.find(rows_word); word != std::string_view::npos) {
    std::int64_t const first = to_integer(name.substr(word + rows_word.size())).value_or(0);
    // With the faces above the band's first row.
    bool const is_needed = first < band.rows().bottom && first > band.top() - 1 - rows_a_part;
    return ByteRange{0, is_needed ? UINT64_MAX : 0};
  }
  Plane const* plane = plane_named(name);
  if (plane == nullptr) return std::nullopt;
  std::uint64_t const row_bytes =
      sizeof(Quanta) * (band.whole.width + (plane->place == Place::right_face ? 1 : 0));
  return ByteRange{row_bytes * band.top(),
                   row_bytes * (band.rows().count() + (plane->place == Place::lower_face ? 1 : 0))};
}

}  // namespace slipface
