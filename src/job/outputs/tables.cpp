#include "job/outputs/tables.hpp"

#include "job/parameters.hpp"

namespace slipface {
namespace {

constexpr char const* ball_rows_part = "ball path";
constexpr char const* force_rows_part = "force rows";

void write_table(Path const& path, std::string const& table) {
  // A job for later frames of the same shot may have finished first.
  std::error_code error;
  if (!is_regular_file(path, error) || read_file(path, table.size()) != table) write_file(path, table);
}

}  // namespace

void Tables::add(int frame, Settings const& settings, std::vector<Ball> const& balls,
                 std::vector<ColliderForce> const& forces) {
  double const frames = (frame - settings[param::start_frame]) * settings[param::time_scale];
  double const seconds =
      settings.has(param::frame_time) ? frames * settings[param::frame_time] : frames / settings[param::fps];
  auto const add_row = [&](std::string& rows, std::size_t number, Point const& first, Point const& second) {
    rows += fmt::format("{},{:.9g},{}", frame, seconds, number);
    for (Point const& point : {first, second})
      rows += fmt::format(",{:.9g},{:.9g},{:.9g}", point[0], point[1], point[2]);
  };
  for (std::size_t i = 0; i < balls.size(); ++i) {
    add_row(balls_, i, balls[i].position, balls[i].velocity);
    balls_ += '\n';
  }
  for (std::size_t i = 0; i < forces.size() && settings[param::collider_forces]; ++i) {
    add_row(forces_, i, forces[i].force, forces[i].torque);
    forces_ += fmt::format(",{:.9g}\n", forces[i].lift);
  }
}

void Tables::write(std::function<Path(std::string_view)> const& path_of) const {
  if (!balls_.empty()) write_table(path_of("ball.csv"), "frame,time,ball,x,y,z,vx,vy,vz\n" + balls_);
  if (!forces_.empty())
    write_table(path_of("forces.csv"), "frame,time,collider,fx,fy,fz,tx,ty,tz,lift\n" + forces_);
}

void Tables::save(StateParts& parts) const {
  parts[ball_rows_part] = balls_;
  if (!forces_.empty()) parts[force_rows_part] = forces_;
}

void Tables::load(StateParts const& parts) {
  balls_ = parts.contains(ball_rows_part) ? parts.at(ball_rows_part) : "";
  forces_ = parts.contains(force_rows_part) ? parts.at(force_rows_part) : "";
}

}  // namespace slipface
