// USD is posed by `slipface-usd`, a program of the Python package. Its protocol is described in
// src/python/slipface/_usd/__init__.py.

#include <nlohmann/json.hpp>

#include "base/bytes.hpp"
#include "base/error.hpp"
#include "base/text.hpp"
#include "grid/polygon.hpp"
#include "io/animation/readers.hpp"
#include "platform/child.hpp"
#include "platform/machine.hpp"

namespace slipface {
namespace {

platform::Child start_usd_reader(Path const& path) {
  auto const named = platform::environment("SLIPFACE_USD_READER");
  std::vector<Path> const programs =
      named ? std::vector<Path>{*named}
            : std::vector<Path>{platform::program_folder() / "slipface-usd", "slipface-usd"};
  for (Path const& program : programs) {
    if (auto child = platform::Child::start(program, {absolute(path).string()})) return std::move(*child);
  }
  throw InputError(
      "{} is USD, which needs the program {}, and that was not found.\nInstall the Python package with `pip "
      "install 'slipface[usd]'`, or export glTF or FBX.",
      path.string(), programs.back().string());
}

class UsdStage final : public Animation {
 public:
  explicit UsdStage(Path path) : path_(std::move(path)), reader_(start_usd_reader(path_)) {
    nlohmann::json const said = answer();
    contents_ = {.format = "USD",
                 .metres_a_unit = said.at("metres_a_unit").get<double>(),
                 .up_axis = said.at("up_axis").get<std::string>().at(0),
                 .warnings = said.at("warnings")};
    for (std::string const file : said.at("side_files")) contents_.side_files.emplace_back(file);
    std::size_t triangles = 0;
    for (nlohmann::json const& object : said.at("objects")) {
      contents_.objects.push_back({object.at("name"), object.at("aliases"), object.at("triangles"),
                                   object.at("deformers"), object.at("fault")});
      check_scene_limit(path_, triangles += contents_.objects.back().triangles, most_scene_triangles,
                        "triangles");
    }
    if (auto const span = said.at("span").get<std::vector<double>>(); !span.empty())
      contents_.clips = {{"stage", span.at(0), span.at(1)}};
  }

  void choose(std::vector<int> const& objects, std::vector<int> const& /*clips*/) override {
    keys_ = ask({{"choose", objects}}).at("keys").get<std::vector<double>>();
  }

  [[nodiscard]] Mesh at(double seconds) const override {
    std::scoped_lock const lock(mutex_);
    nlohmann::json const counts = ask({{"seconds", seconds}});
    Mesh mesh{unpacked<Point>(reader_.read(counts.at("vertices").get<std::size_t>() * sizeof(Point)))};
    std::vector<int> polygon;
    for (int const corner :
         unpacked<int>(reader_.read(counts.at("corners").get<std::size_t>() * sizeof(int)))) {
      if (corner >= std::ssize(mesh.vertices)) fail_scene(path_, "a face names a missing vertex");
      if (corner >= 0) polygon.push_back(corner);
      check_scene_limit(path_, polygon.size(), most_polygon_corners, "corners to a face");
      if (corner < 0 && polygon.size() >= 3) add_polygon(mesh, polygon);
      if (corner < 0) polygon.clear();
    }
    if (reader_.has_ended()) fail_reader();
    return mesh;
  }

 private:
  [[noreturn]] void fail_reader() const { fail_scene(path_, "slipface-usd stopped while it read the file"); }

  [[nodiscard]] nlohmann::json answer() const {
    nlohmann::json said = nlohmann::json::parse(reader_.read_line(), nullptr, false);
    if (!said.is_object()) fail_reader();
    if (said.contains("error"))
      throw InputError("{} {}", path_.string(), said.at("error").get<std::string>());
    return said;
  }
  [[nodiscard]] nlohmann::json ask(nlohmann::json const& question) const {
    reader_.write(question.dump() + "\n");
    return answer();
  }

  Path path_;
  mutable platform::Child reader_;
  mutable std::mutex mutex_;
};

}  // namespace

std::unique_ptr<Animation> open_usd(Path const& path) { return std::make_unique<UsdStage>(path); }

}  // namespace slipface
