#include <deque>

#include "grid/infill.hpp"
#include "models/dunes/speed_up.hpp"
#include "support/program.hpp"
#include "support/scenes.hpp"

namespace slipface::test {
namespace {

/// The part of a whole map that one domain holds.
Sandbox cut(Sandbox const& whole, Rect area) {
  Sandbox piece = whole;
  piece.least_repose_step = whole.least_step();
  piece.part = Domain{whole.heights.size(), whole.settings[param::edges], area};
  piece.heights = cropped(whole.heights, area);
  for (auto& [plane, values] : piece.controls)
    std::visit([area](auto& field) { field = cropped(field, area); }, values);
  return piece;
}

/// Copies to `to` what its halo holds of `from`, in the planes with that role.
void send_halo(Board const& from, Board& to, Role role) {
  for (HaloPiece const& piece : halo_pieces(from.domain(), to.domain())) {
    for (Plane const* plane : to.rule().with_role(role))
      to.write_area(
          to[*plane], piece.to.moved(to.grid().left, to.grid().top),
          from.read_area<std::int32_t>(from[*plane], piece.from.moved(from.grid().left, from.grid().top)));
  }
}

/// A map cut at these columns and rows, with a solver for each part.
class Mosaic {
 public:
  Mosaic(Sandbox const& box, std::vector<int> const& columns, std::vector<int> const& rows, Tuning tuning)
      : size_(box.heights.size()) {
    for (std::size_t y = 1; y < rows.size(); ++y) {
      for (std::size_t x = 1; x < columns.size(); ++x) {
        Rect const area{columns[x - 1], rows[y - 1], columns[x], rows[y]};
        Solver& part = parts_.emplace_back(device(), cut(box, area), tuning);
        if (&box.model() == &dunes_model())
          winds_.emplace_back(part, cropped(filled_in(box.heights, box.band(), no_ground), area));
      }
    }
    trade(Role::control);
    trade(Role::evolving);
  }

  void run(int frames, int substeps) {
    for (int frame = 0; frame < frames; ++frame) {
      if (!winds_.empty()) feel_ground();
      for (int done = 0; done < substeps;) {
        int const count = std::min(substeps - done, parts_.front().steps_a_launch());
        for (Solver& part : parts_)
          part.advance({static_cast<std::uint32_t>(frame * substeps + done), done, count});
        trade(Role::evolving);
        done += count;
      }
    }
  }

  Outcome outcome() {
    Outcome whole{Field<Quanta>(size_), Field<std::uint8_t>(size_)};
    for (Solver& part : parts_) {
      Outcome const piece = Outcome::of(part);
      auto const paste = [area = part.board().domain().part](auto const& from, auto& to) {
        for (int y = 0; y < from.height(); ++y)
          std::copy_n(from.row(y), from.width(), &to(area.left, area.top + y));
      };
      paste(piece.heights, whole.heights);
      paste(piece.unstable, whole.unstable);
      for (auto const member : {&Outcome::flow, &Outcome::drift_x, &Outcome::drift_y, &Outcome::peak_speed}) {
        if ((whole.*member).empty() && !(piece.*member).empty()) whole.*member = Field<float>(size_);
        paste(piece.*member, whole.*member);
      }
      for (auto const member : {&Outcome::load, &Outcome::peak_depth}) {
        if ((whole.*member).empty() && !(piece.*member).empty()) whole.*member = Field<Quanta>(size_);
        paste(piece.*member, whole.*member);
      }
      whole.added += piece.added;
      whole.removed += piece.removed;
    }
    return whole;
  }

 private:
  void feel_ground() {
    std::vector<std::int32_t> total(winds_.front().sum_count());
    for (SpeedUp& wind : winds_) {
      wind.gather();
      std::vector<std::int32_t> own(total.size());
      device().read(wind.sums(), own.data(), own.size() * sizeof(std::int32_t));
      std::ranges::transform(total, own, total.begin(), std::plus());
    }
    for (SpeedUp& wind : winds_) {
      device().write(wind.sums(), total.data(), total.size() * sizeof(std::int32_t));
      wind.spread(heading_of(parts_.front().outline().settings[param::wind]));
    }
  }

  void trade(Role role) {
    for (Solver& from : parts_) {
      for (Solver& to : parts_) send_halo(from.board(), to.board(), role);
    }
  }

  Size size_;
  std::deque<Solver> parts_;
  std::deque<SpeedUp> winds_;
};

void check_mosaic(Sandbox const& box, std::vector<int> const& columns, std::vector<int> const& rows,
                  Tuning tuning, int frames = 2) {
  INFO(std::string(box.model().name), " ", std::string(name_of(box.domain().edges)), " ",
       std::string(name_of(tuning.schedule)));
  Mosaic mosaic(box, columns, rows, tuning);
  mosaic.run(frames, box.settings[param::substeps]);
  Outcome const found = mosaic.outcome();
  Outcome const whole = run_frames(device(), box, tuning, frames);
  CHECK(found.heights == whole.heights);
  CHECK(found.checksum() == whole.checksum());
}

TEST_CASE("uneven domains that trade halos give the bytes of the whole, for each model and kind of edge") {
  for (Model const* model : all_models()) {
    for (Edges const edges : all_edges) {
      Sandbox const box = trial_sandbox({131, 90}, *model, edges, TrialControls::all(), 1);
      // Some parts are narrower than a halo, and one is a single column.
      for (ScheduleKind const schedule : all_schedules)
        check_mosaic(box, {0, 1, 70, 77, 131}, {0, 33, 90}, {schedule});
      check_mosaic(box, {0, 131}, {0, 5, 47, 90}, fast);
    }
  }
}

TEST_CASE("a wrapped map that is smaller than a halo can be cut too") {
  check_mosaic(trial_sandbox({7, 5}, sandpile4_model(), Edges::wrap, {}, 1), {0, 3, 7}, {0, 5}, fast);
}

TEST_CASE("sand that arrives from another domain wakes a sleeping one") {
  for (Edges const edges : {Edges::closed, Edges::wrap}) {
    Sandbox box = level_sandbox({260, 200});
    box.settings.set(param::edges, edges);
    box.heights = disc({260, 200}, 22, 60, 16, 9000 * box.repose_step);
    check_mosaic(box, {0, 65, 260}, {0, 97, 200}, fast, 60);
  }
}

TEST_CASE("a part refuses to step past its halo") {
  Solver part(device(), cut(level_sandbox({64, 64}), {0, 0, 30, 64}), fast);
  CHECK(mentions(refusal_of([&] { part.advance({0, 0, part.steps_a_launch() + 1}); }), "fresh halos"));
}

}  // namespace
}  // namespace slipface::test
