#include "sim/saved_planes.hpp"

#include "sim/layer.hpp"
#include "sim/process.hpp"

namespace slipface {
namespace {

/// Among those of every model, process and layer. Null if there is none.
Plane const* plane_named(std::string_view name) {
  std::set<Plane const*> planes = planes_for(all_layers());
  planes.insert(&plane::heights);
  for (Model const* model : all_models()) {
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

void save_planes(Board const& board, Moment const& now, StateParts& state) {
  for (Plane const* plane : board.rule().planes) {
    if (!is_saved(*plane, now)) continue;
    Rect area = board.extent_of(*plane);
    // The faces between two bands are saved by the upper one.
    if (!board.team().is_root()) area.top = board.map().top;
    std::string& bytes = state[std::string(plane->name)];
    bytes.resize(area.size().cells() * sizeof(std::int32_t));
    board.device().read(board[*plane], bytes.data(), board.rows_of(area, area.size(), sizeof(std::int32_t)));
  }
}

void load_plane(Board& board, Plane const& plane, StateParts const& state) {
  bool const starts_afresh = plane.saved == Saved::since_0_2 && !state.contains(std::string(plane.name));
  if (starts_afresh && !plane.starts_as_surface) return;
  Field<std::int32_t> words(board.extent_of(plane).size());
  load_part(state, starts_afresh ? plane::heights.name : plane.name,
            std::as_writable_bytes(std::span(words.begin(), words.cells())));
  board.write(plane, words);
}

std::optional<ByteRange> share_of_part(std::string_view name, Band const& band) {
  Plane const* plane = band.team.alone() ? nullptr : plane_named(name);
  if (plane == nullptr) return std::nullopt;
  std::uint64_t const row_bytes =
      sizeof(Quanta) * (band.whole.width + (plane->place == Place::right_face ? 1 : 0));
  return ByteRange{row_bytes * band.top(),
                   row_bytes * (band.rows().count() + (plane->place == Place::lower_face ? 1 : 0))};
}

}  // namespace slipface
