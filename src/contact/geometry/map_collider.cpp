#include "contact/geometry/map_collider.hpp"

#include "contact/geometry/matching.hpp"
#include "grid/regions.hpp"

namespace slipface::contact {
namespace {

/// The connected pieces of a map of undersides.
struct MapPieces {
  Footprints footprints;
  std::vector<Whereabouts> places;
};

MapPieces pieces_of(Field<float> const& map, Scene const& scene) {
  Rect whole;
  for (int y = 0; y < map.height(); ++y) {
    for (int x = 0; x < map.width(); ++x) {
      if (!std::isnan(map(x, y))) whole = whole.united(Rect::of_cell(x, y));
    }
  }
  auto const covered = [](float underside) -> std::uint8_t { return std::isnan(underside) ? 0 : 1; };
  Regions const regions = find_regions(mapped(cropped(map, whole), covered), true);
  MapPieces pieces;
  for (std::size_t label = 0; label < regions.bounds.size(); ++label) {
    Rect const bounds = regions.bounds[label];
    Rect const area = bounds.moved(whole.left, whole.top);
    std::array<double, 3> sums{};
    Field<Quanta> underside = generate(bounds.size(), [&](int x, int y) {
      if (regions.labels(bounds.left + x, bounds.top + y) != static_cast<int>(label)) return no_ground;
      sums = {sums[0] + x, sums[1] + y, sums[2] + 1};
      return scene.codec().encode_ceiling(map(area.left + x, area.top + y));
    });
    pieces.footprints.push_back(std::make_shared<Footprint const>(Footprint{area, std::move(underside)}));
    pieces.places.push_back({area.left + sums[0] / sums[2], area.top + sums[1] / sums[2],
                             longer_side(area.size(), scene.cell())});
  }
  return pieces;
}

/// How many cells both footprints cover, once the first has slid by (across, down).
int overlap(Footprint const& from, Footprint const& to, int across, int down) {
  int count = 0;
  for (int y = to.area.top; y < to.area.bottom; ++y) {
    for (int x = to.area.left; x < to.area.right; ++x)
      count += to.at(x, y) != no_ground && from.at(x - across, y - down) != no_ground ? 1 : 0;
  }
  return count;
}

}  // namespace

void MapCollider::begin_frame(std::vector<MotionSegment> segments) {
  Shape const resting = rests() ? segments_[0].to : Shape();
  segments_ = std::move(segments);
  if (rests() && segments_[0].to == resting) return;
  slides_.clear();
  for (MotionSegment const& segment : segments_) slides_.push_back(slides_along(segment));
}

std::vector<MapCollider::Slide> MapCollider::slides_along(MotionSegment const& segment) const {
  MapPieces const before =
      segment.from != segment.to ? pieces_of(segment.from->underside, *scene_) : MapPieces();
  MapPieces const after = pieces_of(segment.to->underside, *scene_);
  std::vector<int> const sources = match_pieces(before.places, after.places, scene_->cell(),
                                                scene_->settings().find(param::collider_reach));
  std::vector<Slide> slides;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    Slide& slide = slides.emplace_back(Slide{.to = after.footprints[i]});
    if (sources[i] < 0) continue;
    slide.from = before.footprints[sources[i]];
    auto const x = static_cast<int>(std::lround(after.places[i].x - before.places[sources[i]].x));
    auto const y = static_cast<int>(std::lround(after.places[i].y - before.places[sources[i]].y));
    // The centre also moves when a piece that stands still grows on one side.
    int const unmoved = overlap(*slide.from, *slide.to, 0, 0);
    if (unmoved > 0 && overlap(*slide.from, *slide.to, x, y) <= unmoved) continue;
    slide.x = x;
    slide.y = y;
  }
  return slides;
}

int MapCollider::cells_travelled() const {
  double most = 0;
  for (std::size_t i = 0; i < segments_.size(); ++i) {
    for (Slide const& slide : slides_[i])
      most = std::max(most, std::max(std::abs(slide.x), std::abs(slide.y)) / segments_[i].frames());
  }
  return static_cast<int>(std::min(std::ceil(most), 1e6));
}

Footprint MapCollider::blend(Slide const& slide, double share, double seconds) const {
  Rect const area =
      share == 1 ? slide.to->area : slide.to->area.united(slide.from->area.moved(slide.x, slide.y));
  auto const behind = [share](int whole) { return static_cast<int>(std::lround(whole * (share - 1))); };
  auto const speed = [seconds](double way) {
    return static_cast<float>(std::clamp(way / seconds, -1e30, 1e30));
  };
  Footprint now{area.moved(behind(slide.x), behind(slide.y)), {area.size(), no_ground}, {area.size(), {}}};
  for (int y = 0; y < area.size().height; ++y) {
    for (int x = 0; x < area.size().width; ++x) {
      Quanta const start = slide.from->at(area.left + x - slide.x, area.top + y - slide.y);
      Quanta const end = slide.to->at(area.left + x, area.top + y);
      bool const lasts = start != no_ground && end != no_ground;
      now.underside(x, y) = lasts         ? start + static_cast<Quanta>((end - start) * share)
                            : share < 0.5 ? start
                                          : end;
      now.velocity(x, y) = {speed(slide.x * scene_->cell().x), speed(slide.y * scene_->cell().y),
                            speed(lasts ? (end - start) * scene_->codec().quantum() : 0)};
    }
  }
  return now;
}

void MapCollider::add_footprints(double share, Footprints& footprints) const {
  std::size_t i = 0;
  while (i + 1 < segments_.size() && segments_[i].end < share) ++i;
  double const seconds = frame_seconds_ * segments_[i].frames();
  for (Slide const& slide : slides_[i])
    footprints.push_back(
        slide.from ? std::make_shared<Footprint const>(blend(slide, segments_[i].share_at(share), seconds))
                   : slide.to);
}

FootprintIndex::FootprintIndex(Footprints footprints, Size period)
    : footprints_(std::move(footprints)), copies_(period.cells() > 0 ? 9 : 1) {
  for (auto const& footprint : footprints_) {
    for (int copy = 0; copy < copies_; ++copy)
      places_.add(footprint->area.moved((copy % 3 - 1) * period.width, (copy / 3 - 1) * period.height));
  }
}

Footprint FootprintIndex::lowest_over(Rect window) const {
  Footprint lowest{window, {window.size(), no_ground}, {window.size(), {}}};
  for (int const number : places_.overlapping(window)) {
    Footprint const& footprint = *footprints_[number / copies_];
    Rect const place = places_[number];
    Rect const shared = place.clipped(window);
    bool const moves = !footprint.velocity.empty();
    for (int y = shared.top; y < shared.bottom; ++y) {
      for (int x = shared.left; x < shared.right; ++x) {
        Quanta const underside = footprint.underside(x - place.left, y - place.top);
        Quanta& found = lowest.underside(x - window.left, y - window.top);
        // Of two undersides at one height, the one that moves counts.
        if (underside == no_ground || underside > found || (underside == found && !moves)) continue;
        found = underside;
        lowest.velocity(x - window.left, y - window.top) =
            moves ? footprint.velocity(x - place.left, y - place.top) : std::array<float, 3>();
      }
    }
  }
  return lowest;
}

}  // namespace slipface::contact
