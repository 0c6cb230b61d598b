#include "io/picture/gif.hpp"

#include <gif_lib.h>

#include <cmath>

#include "base/atomic_file.hpp"
#include "base/error.hpp"

namespace slipface {
namespace {

/// giflib, writing to a string.
class GifEncoder {
 public:
  GifEncoder(Size size, Palette const& palette) : gif_(EGifOpen(&bytes_, append, nullptr)) {
    if (gif_ == nullptr) throw std::bad_alloc();
    std::array<GifColorType, 256> colours{};
    for (std::size_t i = 0; i < palette.size(); ++i)
      colours.at(i) = {palette[i][0], palette[i][1], palette[i][2]};
    ColorMapObject const map{256, 8, false, colours.data()};
    EGifSetGifVersion(gif_, true);
    EGifPutScreenDesc(gif_, size.width, size.height, 8, 0, &map);
  }
  GifEncoder(GifEncoder const&) = delete;
  GifEncoder& operator=(GifEncoder const&) = delete;
  ~GifEncoder() { EGifCloseFile(gif_, nullptr); }

  [[nodiscard]] GifFileType* get() const { return gif_; }
  /// What has been written since the last call.
  std::string take() { return std::exchange(bytes_, {}); }

 private:
  static int append(GifFileType* gif, GifByteType const* bytes, int count) {
    static_cast<std::string*>(gif->UserData)->append(reinterpret_cast<char const*>(bytes), count);
    return count;
  }

  std::string bytes_;
  GifFileType* gif_;
};

bool shows_in_gif(Colour colour) { return colour[3] >= 128; }

}  // namespace

std::string encode_gif_frame(Field<std::uint8_t> const& indices, Field<std::uint8_t> const& before) {
  Rect area = before.empty() ? Rect::of(indices.size()) : differing_area(indices, before);
  if (area.empty()) area = Rect::of_cell(0, 0);
  GifEncoder encoder(indices.size(), {});
  encoder.take();
  EGifPutImageDesc(encoder.get(), area.left, area.top, area.size().width, area.size().height, false, nullptr);
  Field<std::uint8_t> scratch = cropped(indices, area);
  for (int y = 0; y < scratch.height(); ++y) EGifPutLine(encoder.get(), scratch.row(y), scratch.width());
  return encoder.take();
}

Field<std::uint8_t> decode_gif_frame(std::string_view frame, Field<std::uint8_t> before) {
  std::string const file = GifEncoder({1, 1}, {}).take() + std::string(frame) + ";";
  std::string_view unread = file;
  auto const read = [](GifFileType* gif, GifByteType* bytes, int count) {
    auto& rest = *static_cast<std::string_view*>(gif->UserData);
    std::size_t const taken = rest.copy(reinterpret_cast<char*>(bytes), count);
    rest.remove_prefix(taken);
    return static_cast<int>(taken);
  };
  auto const close = [](GifFileType* gif) { DGifCloseFile(gif, nullptr); };
  std::unique_ptr<GifFileType, decltype(close)> const gif(DGifOpen(&unread, read, nullptr), close);
  if (!gif || DGifSlurp(gif.get()) != GIF_OK || gif->ImageCount != 1) return {};
  GifImageDesc const& place = gif->SavedImages->ImageDesc;
  Rect const area = Rect::of({place.Width, place.Height}).moved(place.Left, place.Top);
  if (before.empty()) before = Field<std::uint8_t>(area.size());
  if (area.clipped(Rect::of(before.size())) != area) return {};
  copy_cells(gif->SavedImages->RasterBits, area, before.begin(), Rect::of(before.size()), area);
  return before;
}

void write_gif(Path const& path, Size size, Palette const& palette, std::vector<std::string> const& frames,
               std::vector<double> const& seconds) {
  AtomicFile file(path);
  GifEncoder encoder(size, palette);
  constexpr std::array<GifByteType, 3> loop_for_ever{1, 0, 0};
  EGifPutExtensionLeader(encoder.get(), APPLICATION_EXT_FUNC_CODE);
  EGifPutExtensionBlock(encoder.get(), 11, "NETSCAPE2.0");
  EGifPutExtensionBlock(encoder.get(), loop_for_ever.size(), loop_for_ever.data());
  EGifPutExtensionTrailer(encoder.get());

  bool const transparent = palette.front()[3] == 0;
  double clock = 0;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    // Delays are in hundredths of a second, and browsers take any under 2 as 10.
    auto const delay = std::llround(100 * (clock + seconds[i])) - std::llround(100 * clock);
    clock += seconds[i];
    GraphicsControlBlock const control{transparent ? DISPOSE_BACKGROUND : DISPOSE_DO_NOT, false,
                                       static_cast<int>(std::clamp(delay, 2LL, 65535LL)),
                                       transparent ? 0 : NO_TRANSPARENT_COLOR};
    std::array<GifByteType, 4> extension{};
    EGifGCBToExtension(&control, extension.data());
    EGifPutExtension(encoder.get(), GRAPHICS_EXT_FUNC_CODE, extension.size(), extension.data());
    file.write(encoder.take());
    file.write(frames[i]);
  }
  file.write(";");
  file.commit();
}

Palette palette_for(Picture const& picture) {
  std::vector<Colour> shown;
  for (Colour const colour : picture) {
    if (shows_in_gif(colour)) shown.push_back({colour[0], colour[1], colour[2], 255});
  }
  // Median cut: split the box of colours with the longest side until there are enough.
  struct ColourBox {
    std::span<Colour> colours;
    int axis = 0;
    int extent = 0;
  };
  auto const measured = [](std::span<Colour> colours) {
    ColourBox box{colours};
    for (int axis = 0; axis < 3; ++axis) {
      auto const [low, high] = std::minmax_element(colours.begin(), colours.end(),
                                                   [axis](Colour a, Colour b) { return a[axis] < b[axis]; });
      if (int const extent = (*high)[axis] - (*low)[axis]; extent > box.extent) box = {colours, axis, extent};
    }
    return box;
  };
  std::sort(shown.begin(), shown.end());
  shown.erase(std::unique(shown.begin(), shown.end()), shown.end());
  std::vector<ColourBox> boxes;
  if (!shown.empty()) boxes.push_back(measured(shown));
  while (boxes.size() < std::min<std::size_t>(255, shown.size())) {
    auto const widest = std::max_element(boxes.begin(), boxes.end(),
                                         [](ColourBox a, ColourBox b) { return a.extent < b.extent; });
    std::span<Colour> const colours = widest->colours;
    std::stable_sort(colours.begin(), colours.end(),
                     [axis = widest->axis](Colour a, Colour b) { return a[axis] < b[axis]; });
    *widest = measured(colours.first(colours.size() / 2));
    boxes.push_back(measured(colours.subspan(colours.size() / 2)));
  }
  Palette palette{Colour{}};
  for (ColourBox const& box : boxes) palette.push_back(box.colours[box.colours.size() / 2]);
  return palette;
}

Field<std::uint8_t> to_indices(Picture const& picture, Palette const& palette) {
  std::map<Colour, std::uint8_t> known;
  return mapped(picture, [&](Colour colour) -> std::uint8_t {
    if (!shows_in_gif(colour)) return 0;
    auto const [entry, is_new] = known.try_emplace(colour);
    if (!is_new) return entry->second;
    auto const distance = [colour](Colour other) {
      int sum = 0;
      for (int axis = 0; axis < 3; ++axis) sum += (other[axis] - colour[axis]) * (other[axis] - colour[axis]);
      return sum;
    };
    auto const nearest = std::min_element(palette.begin() + 1, palette.end(),
                                          [&](Colour a, Colour b) { return distance(a) < distance(b); });
    return entry->second = static_cast<std::uint8_t>(nearest - palette.begin());
  });
}

}  // namespace slipface
