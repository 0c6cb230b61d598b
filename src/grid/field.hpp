#pragma once

#include <algorithm>
#include <cmath>
#include <cstring>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "grid/geometry.hpp"

namespace slipface {

/// One value per cell, row by row from the top left. In a field of floats, NaN means no data.
template <typename T>
class Field {
 public:
  Field() = default;
  /// The values start undefined, so memory that is never written is never touched.
  explicit Field(Size size) : size_(size), values_(std::make_unique_for_overwrite<T[]>(size.cells())) {}
  Field(Size size, T value) : Field(size) { std::fill(begin(), end(), value); }
  Field(Field const& other) : Field(other.size_) { std::copy_n(other.begin(), cells(), begin()); }
  Field(Field&& other) noexcept : size_(std::exchange(other.size_, {})), values_(std::move(other.values_)) {}
  Field& operator=(Field other) noexcept {
    size_ = other.size_;
    values_ = std::move(other.values_);
    return *this;
  }
  ~Field() = default;

  [[nodiscard]] Size size() const { return size_; }
  [[nodiscard]] int width() const { return size_.width; }
  [[nodiscard]] int height() const { return size_.height; }
  [[nodiscard]] std::size_t cells() const { return size_.cells(); }
  [[nodiscard]] bool empty() const { return cells() == 0; }

  T& operator[](std::size_t index) { return values_[index]; }
  T const& operator[](std::size_t index) const { return values_[index]; }
  T& operator()(int x, int y) { return row(y)[x]; }
  T const& operator()(int x, int y) const { return row(y)[x]; }
  /// The value of the nearest cell that exists.
  [[nodiscard]] T const& clamped(int x, int y) const {
    return (*this)(std::clamp(x, 0, width() - 1), std::clamp(y, 0, height() - 1));
  }

  T* row(int y) { return begin() + static_cast<std::size_t>(y) * width(); }
  [[nodiscard]] T const* row(int y) const { return begin() + static_cast<std::size_t>(y) * width(); }
  T* begin() { return values_.get(); }
  T* end() { return begin() + cells(); }
  [[nodiscard]] T const* begin() const { return values_.get(); }
  [[nodiscard]] T const* end() const { return begin() + cells(); }
  [[nodiscard]] std::span<T const> values() const { return {begin(), cells()}; }

  bool operator==(Field const& other) const {
    return size_ == other.size_ && std::equal(begin(), end(), other.begin());
  }

 private:
  Size size_;
  std::unique_ptr<T[]> values_;
};

/// The field whose cell (x, y) is `value_at(x, y)`.
template <typename Function>
[[nodiscard]] auto generate(Size size, Function value_at) {
  Field<std::invoke_result_t<Function, int, int>> field(size);
  for (int y = 0; y < size.height; ++y) {
    auto* row = field.row(y);
    for (int x = 0; x < size.width; ++x) row[x] = value_at(x, y);
  }
  return field;
}

/// `convert` applied to each cell.
template <typename T, typename Function>
[[nodiscard]] auto mapped(Field<T> const& source, Function convert) {
  Field<std::invoke_result_t<Function, T>> field(source.size());
  std::transform(source.begin(), source.end(), field.begin(), convert);
  return field;
}

/// `combine` applied to each pair of cells of two fields of one size.
template <typename A, typename B, typename Function>
[[nodiscard]] auto mapped(Field<A> const& first, Field<B> const& second, Function combine) {
  Field<std::invoke_result_t<Function, A, B>> field(first.size());
  std::transform(first.begin(), first.end(), second.begin(), field.begin(), combine);
  return field;
}

/// The smallest rectangle outside which two fields of one size are equal.
template <typename T>
[[nodiscard]] Rect differing_area(Field<T> const& a, Field<T> const& b) {
  Rect area;
  auto const same = [](T left, T right) { return left == right || (std::isnan(left) && std::isnan(right)); };
  for (int y = 0; y < a.height(); ++y) {
    if (std::memcmp(a.row(y), b.row(y), a.width() * sizeof(T)) == 0) continue;
    int left = 0;
    int right = a.width();
    while (left < right && same(a(left, y), b(left, y))) ++left;
    while (left < right && same(a(right - 1, y), b(right - 1, y))) --right;
    area = area.united({left, y, right, y + 1});
  }
  return area.empty() ? Rect{} : area;
}

/// Copies the cells of `area` between two fields, which lie at `from_area` and `to_area`.
template <typename T>
void copy_cells(T const* from, Rect from_area, T* to, Rect to_area, Rect area) {
  auto const start_of = [&](Rect whole, std::ptrdiff_t y) {
    return (y - whole.top) * whole.size().width + area.left - whole.left;
  };
  for (int y = area.top; y < area.bottom && !area.empty(); ++y)
    std::copy_n(from + start_of(from_area, y), area.size().width, to + start_of(to_area, y));
}

template <typename T>
[[nodiscard]] Field<T> cropped(Field<T> const& source, Rect rect) {
  Field<T> part(rect.size());
  copy_cells(source.begin(), Rect::of(source.size()), part.begin(), rect, rect);
  return part;
}

/// The floats of so many cells fit a core's own cache a few times over.
inline constexpr int cells_a_strip = 1 << 15;

/// Cuts an area into strips of whole rows, each of about so many cells. Work that is done a strip at a time
/// needs little memory, and finds it in cache.
[[nodiscard]] inline std::vector<Rect> strips_of(Rect area, int cells = cells_a_strip) {
  std::vector<Rect> strips;
  if (area.empty()) return strips;
  int const rows = divide_up(cells, area.size().width);
  for (int top = area.top; top < area.bottom; top += rows)
    strips.push_back({area.left, top, area.right, std::min(top + rows, area.bottom)});
  return strips;
}

}  // namespace slipface
