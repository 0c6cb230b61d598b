#include "io/animation/gltf_file.hpp"

#include <bit>
#include <nlohmann/json.hpp>

#include "base/bytes.hpp"
#include "base/error.hpp"
#include "base/names.hpp"
#include "base/text.hpp"
#include "io/animation/rig.hpp"

namespace slipface {
namespace {

using nlohmann::json;

constexpr int most_json_depth = 64;

/// The library takes a value of the wrong type for a missing one, which would move the mesh without a word.
void check_types(json const& value, Path const& path) {
  constexpr auto indices = name_list("buffer", "bufferView", "byteLength", "byteOffset", "byteStride",
                                     "componentType", "count", "input", "inverseBindMatrices", "mesh", "mode",
                                     "node", "output", "sampler", "skin", "POSITION");
  constexpr auto lists =
      name_list("children", "joints", "matrix", "nodes", "rotation", "scale", "translation", "weights");
  constexpr auto groups = name_list("channels", "primitives", "samplers", "targets");
  if (!value.is_structured()) return;
  for (auto const& [key, inner] : value.items()) {
    if (key == "extras" || key == "extensions") continue;
    bool const is_index =
        std::ranges::count(indices, key) > 0 || (key == "indices" && !value.contains("values"));
    bool const is_list = std::ranges::count(lists, key) > 0;
    auto const fits = [&](json const& each) { return is_list ? each.is_number() : each.is_object(); };
    if (is_index ? !inner.is_number_unsigned() || inner.get<std::uint64_t>() > INT32_MAX
                 : (is_list || std::ranges::count(groups, key) > 0) &&
                       !(inner.is_array() && std::ranges::all_of(inner, fits)))
      fail_scene(path, fmt::format("a \"{}\" in it is of the wrong type", key));
    check_types(inner, path);
  }
}

void check_extensions(json const& document, Path const& path) {
  constexpr auto harmless =
      name_list("_materials_", "_texture_", "_lights_", "_technique", "KHR_mesh_quantization");
  constexpr auto misleading = name_list("EXT_mesh_gpu_instancing", "KHR_node_visibility");
  for (char const* list : {"extensionsRequired", "extensionsUsed"}) {
    for (std::string const name : document.value(list, json::array())) {
      auto const is_named = [&](std::string_view part) { return name.find(part) != std::string::npos; };
      if (list == std::string_view("extensionsUsed") ? std::ranges::none_of(misleading, is_named)
                                                     : std::ranges::any_of(harmless, is_named))
        continue;
      bool const compresses = is_named("compression");
      throw InputError("{} uses the extension {}, {}.\nExport it again without {}.", path.string(),
                       printable(name), compresses ? "so its meshes are compressed" : "which is not read",
                       compresses ? "compression" : "that");
    }
  }
  for (json const& animation : document.value("animations", json::array())) {
    for (json const& channel : animation.at("channels")) {
      if (channel.value("/target/extensions/KHR_animation_pointer/pointer"_json_pointer, "")
              .starts_with("/nodes"))
        throw InputError(
            "{} moves nodes through KHR_animation_pointer, which is not read.\nExport it again without that.",
            path.string());
    }
  }
}

void check_document(std::string_view text, Path const& path) {
  json const document = json::parse(text, [&](int depth, json::parse_event_t, json&) {
    if (depth > most_json_depth)
      fail_scene(path, fmt::format("its JSON is nested over {} deep", most_json_depth));
    return true;
  });
  if (json const& version = document.at("asset").at("version");
      !version.is_string() || !version.get<std::string>().starts_with("2."))
    throw InputError("{} is not glTF 2.\nExport it again as glTF 2.0.", path.string());
  check_extensions(document, path);
  for (char const* part : {"accessors", "animations", "bufferViews", "meshes", "nodes", "scenes", "skins"})
    check_types(document.value(part, json()), path);
}

/// The library's only way to the disk.
struct GltfFolder {
  Path folder;
  std::vector<Path> opened;
  /// The last buffer that was asked for, and lies elsewhere.
  std::string outside;

  static bool holds(std::string const& name, void* self) {
    auto& [folder, opened, outside] = *static_cast<GltfFolder*>(self);
    constexpr auto pictures = name_list(".png", ".jpg", ".jpeg", ".webp", ".ktx2", ".dds");
    if (std::ranges::count(pictures, ending_of(name)) > 0) return false;
    std::error_code error;
    if (lies_within(folder, name)) return is_regular_file(folder / name, error);
    if (outside.empty() || !name.starts_with("./")) outside = name;
    return false;
  }
  static bool read(std::vector<unsigned char>* bytes, std::string* /*error*/, std::string const& name,
                   void* self) {
    auto& [folder, opened, outside] = *static_cast<GltfFolder*>(self);
    Path const& path = opened.emplace_back(folder / name);
    require_memory(path, 8 * readable_size(path));
    *bytes = unpacked<unsigned char>(read_file(path));
    return true;
  }
};

double component_at(unsigned char const* bytes, int type, bool is_normalised) {
  int const size = tinygltf::GetComponentSizeInBytes(type);
  std::uint32_t const bits = unsigned_at(reinterpret_cast<char const*>(bytes), size, false);
  if (type == TINYGLTF_COMPONENT_TYPE_FLOAT) return std::bit_cast<float>(bits);
  bool const is_signed = type == TINYGLTF_COMPONENT_TYPE_BYTE || type == TINYGLTF_COMPONENT_TYPE_SHORT;
  double const range = std::ldexp(1, 8 * size - (is_signed ? 1 : 0));
  double const value = bits < range ? bits : bits - 2 * range;
  return is_normalised ? std::max(value / (range - 1), -1.0) : value;
}

}  // namespace

GltfFile::GltfFile(std::string bytes, Path path) : path_(std::move(path)) {
  constexpr std::size_t header = 20;
  bool const is_binary = bytes.starts_with("glTF");
  if (!is_binary) bytes = decode_text(std::move(bytes));
  check_scene_limit(path_, bytes.size(), INT32_MAX, "bytes");
  if (is_binary && bytes.size() >= header && unsigned_at(&bytes[4], 4, false) != 2)
    throw InputError("{} is not glTF 2.\nExport it again as glTF 2.0.", path_.string());
  if (is_binary && (bytes.size() < header || unsigned_at(&bytes[8], 4, false) > bytes.size()))
    fail("it is cut short");
  try {
    check_document(
        is_binary ? std::string_view(bytes).substr(header, unsigned_at(&bytes[12], 4, false)) : bytes, path_);
    // Some versions of the library read a chunk's header before they know that it is there.
    if (is_binary) bytes.append(16, '\0');
    load(bytes, is_binary);
  } catch (json::exception const& error) {
    std::string_view const cause = error.what();
    fail("its JSON is not that of glTF: " + printable(cause.substr(cause.find(' ') + 1, 160)));
  } catch (std::logic_error const&) {
    fail("it has an empty buffer");
  }
}

void GltfFile::load(std::string const& bytes, bool is_binary) {
  GltfFolder folder{folder_of(path_)};
  tinygltf::FsCallbacks disk{};
  disk.FileExists = GltfFolder::holds;
  disk.ExpandFilePath = [](std::string const& name, void*) { return name; };
  disk.ReadWholeFile = GltfFolder::read;
  disk.user_data = &folder;
  tinygltf::TinyGLTF library;
  library.SetFsCallbacks(disk);
  library.SetImageLoader([](tinygltf::Image*, int, std::string*, std::string*, int, int, unsigned char const*,
                            int, void*) { return true; },
                         nullptr);
  std::string errors;
  std::string warnings;
  auto const size = static_cast<unsigned>(bytes.size());
  bool const loaded =
      is_binary ? library.LoadBinaryFromMemory(&model_, &errors, &warnings,
                                               reinterpret_cast<unsigned char const*>(bytes.data()), size)
                : library.LoadASCIIFromString(&model_, &errors, &warnings, bytes.data(), size, "");
  if (!loaded && !folder.outside.empty()) refuse_outside(path_, folder.outside);
  // It drops a primitive or a channel that it cannot read, and only says so here.
  if (!loaded || errors.find("Primitive") != std::string::npos ||
      errors.find("AnimationChannel") != std::string::npos)
    fail(printable(trimmed(errors.substr(0, std::min(errors.find(".\n"), errors.find('\n'))))));
  side_files_ = std::move(folder.opened);
}

std::vector<double> GltfFile::decode(Layout const& layout, std::size_t count, int width) const {
  tinygltf::BufferView const& view = item(model_.bufferViews, layout.view, "buffer view");
  std::vector<unsigned char> const& bytes = item(model_.buffers, view.buffer, "buffer").data;
  if (layout.type < TINYGLTF_COMPONENT_TYPE_BYTE || layout.type > TINYGLTF_COMPONENT_TYPE_FLOAT)
    fail("an accessor has an unknown type");
  std::size_t const size = tinygltf::GetComponentSizeInBytes(layout.type);
  std::size_t const stride = view.byteStride > 0 ? view.byteStride : size * width;
  if (view.byteOffset + view.byteLength > bytes.size() ||
      (count > 0 && layout.offset + (count - 1) * stride + size * width > view.byteLength))
    fail("an accessor reaches beyond its buffer");
  std::vector<double> values(count * width);
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = component_at(&bytes[view.byteOffset + layout.offset + i / width * stride + i % width * size],
                             layout.type, layout.is_normalised);
    if (!std::isfinite(values[i])) fail("it holds a number that is not finite");
  }
  return values;
}

std::vector<double> GltfFile::numbers(int accessor, int width) {
  tinygltf::Accessor const& source = item(model_.accessors, accessor, "accessor");
  if (tinygltf::GetNumComponentsInType(source.type) != width)
    fail("an accessor is of the wrong type for its use");
  check_scene_limit(path_, numbers_ += source.count * width, most_rig_numbers, "numbers");
  if (source.bufferView < 0 && !source.sparse.isSparse && source.count > 1 << 20)
    fail("a large accessor has no data");
  std::vector<double> values =
      source.bufferView < 0
          ? std::vector<double>(source.count * width)
          : decode({source.bufferView, source.byteOffset, source.componentType, source.normalized},
                   source.count, width);
  if (!source.sparse.isSparse) return values;
  auto const& [count, is_sparse, indices, changes] =
      std::tie(source.sparse.count, source.sparse.isSparse, source.sparse.indices, source.sparse.values);
  std::vector<double> const places = decode(
      {indices.bufferView, static_cast<std::size_t>(indices.byteOffset), indices.componentType}, count, 1);
  std::vector<double> const changed =
      decode({changes.bufferView, static_cast<std::size_t>(changes.byteOffset), source.componentType,
              source.normalized},
             count, width);
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (places[i] < 0 || places[i] >= static_cast<double>(source.count))
      fail("a sparse accessor names a missing element");
    std::copy_n(&changed[i * width], width, &values[static_cast<std::size_t>(places[i]) * width]);
  }
  return values;
}

}  // namespace slipface
