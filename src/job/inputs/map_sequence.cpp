#include "job/inputs/map_sequence.hpp"

namespace slipface {

Map MapSequence::frame(int number) const {
  Map& map = frames_[number];
  if (!map) map = read_(number);
  return map;
}

/// The map of a frame pours from the frame before until then.
Map MapSequence::mean_over(double first, double last) const {
  int const opening = static_cast<int>(std::floor(first)) + 1;
  if (last <= opening) return frame(opening);
  Field<float> mean;
  for (int number = opening; number - 1 < last; ++number) {
    double const weight = (std::min<double>(number, last) - std::max(number - 1.0, first)) / (last - first);
    Map const map = frame(number);
    if (mean.empty()) mean = Field<float>(map->size(), 0);
    for (std::size_t i = 0; i < mean.cells(); ++i) mean[i] += static_cast<float>((*map)[i] * weight);
    if (number <= last) frames_.erase(number);
  }
  return Map(std::move(mean));
}

Map MapSequence::blend_at(double time) const {
  auto const number = static_cast<int>(std::floor(time));
  double const share = time - number;
  if (share == 0) return frame(number);
  Map const to = frame(number + 1);
  Field<float> blend = mapped(*frame(number), *to, [share](float a, float b) {
    return std::isfinite(a) && std::isfinite(b) ? static_cast<float>(a + (double{b} - a) * share)
           : share < 0.5                        ? a
                                                : b;
  });
  if (control_ != nullptr) control_->tidy(blend);
  return Map(std::move(blend), to.name_or(""));
}

Map MapSequence::over(double first, double last) const {
  std::scoped_lock const lock(mutex_);
  Map map = control_ == &control::emit ? mean_over(first, last) : blend_at(last);
  std::erase_if(frames_, [&](auto const& entry) {
    return entry.first < std::floor(last) || entry.first > last + 1 || last - first == 1;
  });
  return map;
}

}  // namespace slipface
