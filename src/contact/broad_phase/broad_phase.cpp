#include "contact/broad_phase/broad_phase.hpp"

#include "base/error.hpp"

namespace slipface::contact {
namespace {

// These are in shorter sides of a cell.
/// How far a collider may move in a stride.
constexpr double stride_travel = 8 * cells_a_press;
/// How near to sand a triangle must come to set the step, and to be drawn. Sand may heave by the difference
/// in a stride.
constexpr double touching_distance = 1;
constexpr double drawing_distance = 8;
/// Cells around a triangle that a step of its load can reach.
constexpr int margin = step_reach + 2;
/// Those in which it may drag down a wall that holds together.
constexpr int draft_margin = 12;
/// More would leave a face's key too few bits for its height.
constexpr std::size_t most_batches = 1 << 18;

constexpr Ceiling nothing{-height_limit, -height_limit, -height_limit};

}  // namespace

BroadPhase::BroadPhase(Scene const& scene, Workspace& workspace, Bodies const& bodies, Parcels const& parcels,
                       Units const& units)
    : scene_(scene),
      workspace_(workspace),
      bodies_(bodies),
      parcels_(parcels),
      units_(units),
      ceilings_(workspace.board().sleep().patches().cells(), nothing),
      under_parcels_(workspace.board().grid()),
      numbers_(workspace.device().allocate(ceilings_.size() * sizeof(int))),
      visited_(workspace.board().slots() != nullptr ? workspace.device().allocate(ceilings_.size())
                                                    : Buffer()),
      find_ceilings_(workspace.kernel("find_ceilings")),
      add_parcels_(workspace.kernel("add_parcels_to_ceilings")) {}

Quanta BroadPhase::highest_input(int patch) {
  auto const [entry, is_new] = highest_inputs_.try_emplace(patch, -height_limit);
  int const across = workspace_.press.patches_across;
  Rect const cells =
      under_parcels_.cells_of(Rect::of_cell(patch % across, patch / across)).clipped(scene_.cells());
  for (Quanta const height : is_new && !cells.empty() ? scene_.heights(cells) : Field<Quanta>()) {
    if (height != no_ground) entry->second = std::max(entry->second, height);
  }
  return entry->second;
}

Ceiling BroadPhase::ceiling_of(Rect cells) const {
  Ceiling highest = nothing;
  workspace_.for_blocks(cells.grown(margin), patch_side, [&](int patch) {
    Ceiling const& found = ceilings_[patch];
    highest = {std::max(highest.ground, found.ground), std::max(highest.load, found.load),
               std::max({highest.anything, found.anything, found.ground})};
  });
  return highest;
}

void BroadPhase::begin_look(double first, double last) {
  passages_ = bodies_.passages(first, last);
  for (int const patch : std::exchange(patches_, {})) ceilings_[patch] = nothing;
  auto const add = [&](Rect cells) {
    workspace_.for_blocks(cells.grown(margin), patch_side, [&](int patch) {
      if (std::exchange(ceilings_[patch].ground, 0) != 0) patches_.push_back(patch);
    });
  };
  for (auto const& passage : passages_) add(units_.cells_under(passage.bounds));
  for (auto const& [square, low] : bodies_.lowest_undersides(first, last)) add(workspace_.cells_of(square));

  Device& device = workspace_.device();
  found_.assign(patches_.size(), nothing);
  send_all(device, patch_buffer_, patches_);
  send_all(device, found_buffer_, found_);
  auto const count = static_cast<int>(patches_.size());
  workspace_.launch(find_ceilings_.with(workspace_.bind(), patch_buffer_, count, numbers_, found_buffer_),
                    count);
  if (visited_) device.fill(visited_, 0);
  // No stride lasts longer.
  constexpr float stride_time = 3;
  workspace_.launch_widely(add_parcels_.with(workspace_.bind(), parcels_.buffer(), stride_time, patch_buffer_,
                                             count, numbers_, found_buffer_, visited_));
  device.read_later(found_buffer_, found_.data(), found_.size() * sizeof(Ceiling));
  if (visited_) device.read_later(visited_, under_parcels_.flags().begin(), ceilings_.size());
}

std::optional<double> BroadPhase::finish_look() {
  PatchSlots const* slots = workspace_.board().slots();
  for (std::size_t i = 0; i < patches_.size(); ++i) {
    ceilings_[patches_[i]] = found_[i];
    if (slots != nullptr && slots->held().flags()[patches_[i]] == 0)
      ceilings_[patches_[i]].ground = highest_input(patches_[i]);
  }
  std::optional<double> fastest = bodies_.speed_of_undersides();
  for (auto const& [batch, bounds, start, speed] : passages_) {
    if (!speed) continue;
    Ceiling const ceiling = ceiling_of(units_.cells_under(bounds));
    if (ceiling.anything == -height_limit) continue;
    auto const reach_of = [&](Quanta height) {
      return units_.codec.to_height(height) + touching_distance * units_.length;
    };
    if (bounds.low[2] < reach_of(ceiling.anything)) fastest = fastest.value_or(0);
    double const sand = reach_of(std::max(ceiling.ground, ceiling.load));
    if (bounds.low[2] >= sand) continue;
    // One that is still on its way need only be slow enough not to arrive within the stride.
    fastest = std::max(fastest.value_or(0),
                       *speed / std::max(1.0, (start - sand) / (stride_travel * units_.length)));
  }
  return fastest;
}

BroadPhase::Plan BroadPhase::plan(double first, double last, bool whole) const {
  Plan plan;
  double const clearance = drawing_distance * units_.quanta() + 2 * workspace_.press.repose_step;
  std::vector<bool> is_listed(workspace_.slots.bytes() / sizeof(int));
  std::vector<Bodies::Passage> const passages = bodies_.passages(first, last);
  auto const is_near = [&](Box const& bounds) {
    Quanta const ceiling = ceiling_of(units_.cells_under(bounds)).anything;
    return ceiling > -height_limit && units_.on_grid(bounds.low)[2] < ceiling + clearance;
  };
  for (auto const& passage : passages) {
    bool const near = is_near(passage.bounds);
    if (!near && !whole) continue;
    for (Batch batch = passage.batch; batch.slice < batch.slices; ++batch.slice)
      plan.batches.push_back(batch);
    plan.low = std::clamp<double>(units_.on_grid(passage.bounds.low)[2], -height_limit, plan.low);
    plan.high = std::clamp<double>(units_.on_grid(passage.bounds.high)[2], plan.high, height_limit);
    if (!near) continue;
    workspace_.for_blocks(
        units_.cells_under(passage.bounds).grown(workspace_.board()[plane::strength] ? draft_margin : margin),
        square_side, [&](int square) {
          if (!is_listed[square]) plan.squares.push_back(square);
          is_listed[square] = true;
        });
  }
  if (plan.batches.size() > most_batches) {
    throw InputError(
        "about {} triangles are near the sand at once, and the limit is {}.\nUse a coarser mesh as the "
        "collider.",
        plan.batches.size() * batch_size, most_batches * batch_size);
  }
  for (auto const& [square, low] : bodies_.lowest_undersides(first, last)) {
    // A piece that slides may pass over squares that the look did not see.
    Quanta const ceiling = ceiling_of(workspace_.cells_of(square)).anything;
    if (ceiling == -height_limit || low < ceiling + clearance) plan.undersides.push_back(square);
  }
  return plan;
}

}  // namespace slipface::contact
