#include "engine/engine.hpp"

#include "base/error.hpp"
#include "base/hash.hpp"
#include "engine/kernel_files.hpp"

namespace slipface {
namespace {

ScheduleKind schedule_for(DeviceInfo const& device, Rule const& rule, Tuning tuning) {
  ScheduleKind const kind =
      tuning.schedule == ScheduleKind::automatic ? usual_schedule(device) : tuning.schedule;
  return kind == ScheduleKind::strips && !takes_strips(device, rule) ? ScheduleKind::tiles : kind;
}

std::unique_ptr<Schedule> make_schedule(ScheduleKind kind, Board& board, Tuning tuning) {
  if (kind == ScheduleKind::strips) return make_strips(board, tuning);
  return kind == ScheduleKind::tiles ? make_tiles(board) : make_two_pass(board);
}

}  // namespace

Programs Engine::programs(DeviceInfo const& device, Rule const& rule, Tuning tuning) {
  Program upkeep{upkeep_program(),
                 {{"wake", Sleep::wakes_by_rows(device, rule.in_patches) ? 1 : usual_group_width}}};
  if (rule.in_patches) upkeep.uses.insert(upkeep.uses.end(), {{"copy_patches"}, {"mark_busy"}});
  switch (schedule_for(device, rule, tuning)) {
    case ScheduleKind::strips: return {strips_program(device, rule, tuning), upkeep};
    case ScheduleKind::tiles: return {{plan_tiles(device, rule).program, {{"survey"}}}, upkeep};
    default: return {{two_pass_program(rule), {{"tag_pass"}, {"transfer_pass"}, {"survey"}}}, upkeep};
  }
}

Engine::Engine(Device& device, Domain const& domain, Rule rule, std::uint32_t seed, Tuning tuning,
               BoardStart start)
    : board_(device, domain, std::move(rule), seed, std::move(start)),
      kind_(schedule_for(device.info(), board_.rule(), tuning)),
      schedule_(make_schedule(kind_, board_, tuning)),
      steps_a_launch_(domain.team.min(schedule_->most_steps())),
      survey_(device.kernel(schedule_->program(), "survey")),
      answers_(device.allocate(board_.sleep().patches().cells() * (schedule_->lanes() > 1 ? 1 : patch_side) *
                               sizeof(std::int32_t))),
      greatest_(device.allocate(sizeof(std::int32_t) * survey_spread * (most_queued_surveys + 1))) {}

void Engine::advance(Steps steps) {
  if (!board_.domain().refreshes_own_halos() && steps.count > steps_a_launch()) {
    throw InputError("a part of a map cannot take {} steps without fresh halos.\nTake at most {}.",
                     steps.count, steps_a_launch());
  }
  board_.device().log().pausing([&] {
    while (steps.count > 0) {
      int const count =
          std::min(divide_up(steps.count, divide_up(steps.count, steps_a_launch())), board_.look_ahead());
      board_.count_steps(count);
      schedule_->run(board_, {steps.first, steps.in_frame, count});
      board_.fill_ghosts(board_.rule().with_role(Role::evolving));
      steps = {steps.first + count, steps.in_frame + count, steps.count - count};
    }
  });
  board_.device().log().add(name_of(kind_));
}

void Engine::launch_survey(int number) {
  Device& device = board_.device();
  Size const patches = board_.sleep().patches();
  std::array<std::int32_t, survey_spread> const none{};
  device.send(greatest_, none.data(), sizeof none, number * sizeof none);
  PatchSlots* const slots = board_.slots();
  PatchSlots::Blocks const listed =
      slots != nullptr ? slots->blocks({patch_side, patch_side}) : PatchSlots::Blocks{};
  survey_.with(board_.bind(), board_.sleep().find_stale(), patches.width, answers_, board_[unstable_plane],
               greatest_, number, listed.places);
  if (slots != nullptr && schedule_->lanes() > 1) {
    device.launch(survey_, {1, listed.count}, {1, 1});
  } else if (slots != nullptr) {
    device.launch(survey_, {patch_side, listed.count}, patch_side);
  } else if (schedule_->lanes() > 1) {
    device.launch(survey_, {divide_up(patches.width, surveyed_patches), patches.height}, {1, 1});
  } else {
    device.launch(survey_, {board_.size().width, patches.height}, patch_side);
  }
  board_.sleep().clear_stale();
}

std::vector<std::int32_t> Engine::read_surveys(int count) {
  std::vector<std::array<std::int32_t, survey_spread>> words(count);
  board_.device().read(greatest_, words.data(), words.size() * sizeof words[0]);
  std::vector<std::int32_t> greatest(count);
  std::ranges::transform(words, greatest.begin(), std::ranges::max);
  board_.device().log().add("survey", digest(bytes_of(std::span(greatest))));
  return board_.team().combined(std::move(greatest), std::ranges::max);
}

std::int32_t Engine::survey() {
  launch_survey(0);
  return read_surveys(1).front();
}

void Engine::queue_survey() { launch_survey(++queued_surveys_); }

std::vector<std::int32_t> Engine::collect_surveys() {
  if (queued_surveys_ == 0) return {};
  std::vector<std::int32_t> greatest = read_surveys(std::exchange(queued_surveys_, 0) + 1);
  greatest.erase(greatest.begin());
  return greatest;
}

}  // namespace slipface
