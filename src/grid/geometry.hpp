#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numbers>

namespace slipface {

inline constexpr int most_cells_a_side = 65536;

/// A count of columns and rows. Rows run down the picture.
struct Size {
  int width = 0;
  int height = 0;

  [[nodiscard]] std::size_t cells() const { return static_cast<std::size_t>(width) * height; }
  [[nodiscard]] bool contains(int x, int y) const { return x >= 0 && y >= 0 && x < width && y < height; }
  bool operator==(Size const&) const = default;
};

/// A cell's extent in world units.
struct CellSize {
  double x = 1;
  double y = 1;

  [[nodiscard]] double area() const { return x * y; }
  [[nodiscard]] double shorter() const { return std::min(x, y); }
};

[[nodiscard]] inline double longer_side(Size size, CellSize cell) {
  return std::max(size.width * cell.x, size.height * cell.y);
}

/// The cells with left <= x < right and top <= y < bottom.
struct Rect {
  int left = 0;
  int top = 0;
  int right = 0;
  int bottom = 0;

  [[nodiscard]] static Rect of(Size size) { return {0, 0, size.width, size.height}; }
  [[nodiscard]] static Rect of_cell(int x, int y) { return {x, y, x + 1, y + 1}; }
  [[nodiscard]] Size size() const { return {right - left, bottom - top}; }
  [[nodiscard]] bool empty() const { return right <= left || bottom <= top; }
  [[nodiscard]] bool contains(int x, int y) const { return x >= left && y >= top && x < right && y < bottom; }
  [[nodiscard]] Rect grown(int by) const { return {left - by, top - by, right + by, bottom + by}; }
  [[nodiscard]] Rect moved(int x, int y) const { return {left + x, top + y, right + x, bottom + y}; }
  [[nodiscard]] Rect scaled(int by) const { return {left * by, top * by, right * by, bottom * by}; }
  /// For cells of several values that lie side by side.
  [[nodiscard]] Rect widened(int by) const { return {left * by, top, right * by, bottom}; }
  [[nodiscard]] Rect clipped(Rect to) const {
    return {std::max(left, to.left), std::max(top, to.top), std::min(right, to.right),
            std::min(bottom, to.bottom)};
  }
  /// The smallest rectangle that holds both.
  [[nodiscard]] Rect united(Rect with) const {
    if (empty() || with.empty()) return empty() ? with : *this;
    return {std::min(left, with.left), std::min(top, with.top), std::max(right, with.right),
            std::max(bottom, with.bottom)};
  }
  bool operator==(Rect const&) const = default;
};

/// The rows with top <= y < bottom.
struct Rows {
  int top = 0;
  int bottom = 0;

  /// Part number `index`, if `height` rows are cut into `parts` that are as equal as can be.
  [[nodiscard]] static Rows part_of(int height, int index, int parts) {
    auto const start = [=](std::int64_t part) { return static_cast<int>(part * height / parts); };
    return {start(index), start(index + 1)};
  }

  [[nodiscard]] int count() const { return std::max(0, bottom - top); }
  [[nodiscard]] bool contains(int y) const { return y >= top && y < bottom; }
  [[nodiscard]] Rows grown(int by) const { return {top - by, bottom + by}; }
  [[nodiscard]] Rows clipped(Rows to) const { return {std::max(top, to.top), std::min(bottom, to.bottom)}; }
};

[[nodiscard]] constexpr double radians(double angle_degrees) {
  return angle_degrees * std::numbers::pi / 180;
}
[[nodiscard]] constexpr double degrees(double angle_radians) {
  return angle_radians * 180 / std::numbers::pi;
}

[[nodiscard]] constexpr int divide_up(int value, int by) { return (value + by - 1) / by; }
[[nodiscard]] constexpr int round_up(int value, int to) { return divide_up(value, to) * to; }
/// `value` brought into [0, period).
[[nodiscard]] constexpr int wrapped(int value, int period) { return (value % period + period) % period; }

}  // namespace slipface
