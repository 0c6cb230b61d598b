// Collapses all through their fall, against profiles from the material point method. docs/validation.md says
// how those were made.

#include "base/text.hpp"
#include "grid/statistics.hpp"
#include "support/findings.hpp"
#include "support/program.hpp"
#include "support/shots.hpp"

namespace slipface::test {
namespace {

/// Half of a wall or a quarter of a round column, against the map's closed left and top edges.
class Column {
 public:
  /// The first line is a comment of facts. Each other has a distance from the middle, and a depth for each
  /// time.
  Column(Path const& file, int cells_in_radius) {
    std::vector<std::string> const lines = split(trimmed(read_file(file)), '\n');
    facts_ = Json::parse(lines.front().substr(1));
    cell_ = number("radius") / cells_in_radius;
    for (std::size_t i = 1; i < lines.size(); ++i) {
      std::vector<double>& row = profiles_.emplace_back();
      for (std::string const& word : split(lines[i], ',')) row.push_back(std::stod(word));
    }
  }

  /// `worst` and `at_rest` are volumes between the two surfaces, over that between the first and the last
  /// true ones. The others are shares of the height.
  struct Errors {
    double worst = 0;
    double at_rest = 0;
    double past_free_fall = 0;
    double middle = 0;
  };

  [[nodiscard]] Errors errors() const {
    auto const times = facts_["seconds"].get<std::vector<double>>();
    double const height = number("height");
    Field<float> const start = by_distance([&](double distance) {
      return height * std::clamp((number("radius") - distance) / cell_ + 0.5, 0.0, 1.0);
    });
    double const moved = distance_between(start, truth(times.size() - 1));
    Take take(
        start, cell_,
        frames_of(times[0]).set(param::angle, number("angle") + 3).set(param::stop_angle, number("angle")));
    Errors found;
    int frames = 0;
    for (std::size_t i = 0; i < times.size(); ++i) {
      auto const wanted = static_cast<int>(std::lround(times[i] / times[0]));
      Field<float> const heights = take.run(wanted - std::exchange(frames, wanted));
      found.at_rest = distance_between(heights, truth(i)) / moved;
      found.worst = std::max(found.worst, found.at_rest);
      double const drop = std::ranges::max(mapped(start, heights, std::minus()));
      found.past_free_fall = std::max(found.past_free_fall, (drop - 9.81 * times[i] * times[i] / 2) / height);
      double const middle = statistics_of(cropped(truth(i), {0, 0, 3, 3})).mean();
      found.middle = std::max(found.middle, std::abs(heights(0, 0) - middle) / height);
    }
    return found;
  }

 private:
  [[nodiscard]] double number(char const* name) const { return facts_[name].get<double>(); }

  [[nodiscard]] Field<float> by_distance(std::function<double(double)> const& height_at) const {
    auto const side = static_cast<int>(std::lround(number("extent") / cell_));
    bool const is_round = facts_["round"].get<bool>();
    return generate({side, is_round ? side : 4}, [&](int x, int y) {
      return static_cast<float>(height_at(cell_ * std::hypot(x + 0.5, is_round ? y + 0.5 : 0)));
    });
  }

  [[nodiscard]] Field<float> truth(std::size_t time) const {
    double const spacing = profiles_[1][0] - profiles_[0][0];
    return by_distance([&](double distance) {
      std::size_t row =
          std::min(static_cast<std::size_t>(std::max(0.0, distance / spacing - 0.5)), profiles_.size() - 2);
      std::vector<double> const& near = profiles_[row];
      std::vector<double> const& far = profiles_[++row];
      return std::lerp(near[time + 1], far[time + 1],
                       std::clamp((distance - near[0]) / (far[0] - near[0]), 0.0, 1.0));
    });
  }

  Json facts_;
  double cell_ = 0;
  std::vector<std::vector<double>> profiles_;
};

void check_columns(Path const& folder, std::string const& name, std::string const& fitted) {
  std::string const known = "the material point method: 0";
  Finding worst({name + ": the worst error of the fall", known, fitted});
  Finding at_rest({name + ": the error at rest", known, fitted});
  Finding past_free_fall({name + ": furthest ahead of free fall, over the height", "at most 0", fitted});
  Finding middle({name + ": the middle's worst error, over the height", known, fitted});
  REQUIRE(paths_in(folder).size() >= 2);
  for (Path const& file : paths_in(folder)) {
    for (int const cells_in_radius : {16, 64}) {
      INFO(file.string(), " at ", cells_in_radius);
      Column::Errors const errors = Column(file, cells_in_radius).errors();
      CHECK(worst(errors.worst) <= 0.25);
      CHECK(at_rest(errors.at_rest) <= 0.18);
      CHECK(past_free_fall(errors.past_free_fall) <= 0.08);
      CHECK(middle(errors.middle) <= 0.3);
    }
  }
}

TEST_CASE("columns that nothing was fitted to fall as a particle solver's do" * validates()) {
  check_columns(project_path("tests/columns"), "Columns, four new ones", "nothing");
}

TEST_CASE("so do those of the calibration" * validates() *
          doctest::skip(std::getenv("SLIPFACE_COLUMNS") == nullptr)) {
  char const* folder = std::getenv("SLIPFACE_COLUMNS");
  check_columns(folder != nullptr ? folder : "", "Columns, six of the calibration", "vertical inertia");
}

}  // namespace
}  // namespace slipface::test
