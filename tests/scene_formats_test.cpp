// Colliders from scene files. tests/scenes has small ones whose poses can be worked out by hand.

#include <bit>

#include "base/bytes.hpp"
#include "base/text.hpp"
#include "io/animation/readers.hpp"
#include "job/inputs/collider_way.hpp"
#include "support/acts.hpp"

namespace slipface::test {
namespace {

std::string scene_text(std::string const& name) { return read_file(project_path("tests/scenes") / name); }

Mesh posed(Path const& path, std::vector<int> const& objects, std::vector<int> const& clips, double seconds) {
  auto const animation = open_animation(path, 1.0 / 24);
  animation->choose(objects, clips);
  return animation->at(seconds);
}

void check_at(Point const& found, Point const& wanted) {
  INFO(found[0], " ", found[1], " ", found[2]);
  CHECK(length_of(offset_of(found, wanted)) < 1e-6);
}

TEST_CASE("glTF nodes, skins and morphs follow each kind of interpolation") {
  Path const rig = project_path("tests/scenes/rig.gltf");
  // A quarter of the way through 120 degrees, on a circle.
  check_at(posed(rig, {0}, {0}, 0.5).vertices[0], {std::sqrt(3), 0, -1});
  // The cubic is the square of the time, and holds at its end.
  check_at(posed(rig, {0}, {1}, 1.5).vertices[1], {0, 0, 2.25});
  check_at(posed(rig, {0}, {1}, 7).vertices[1], {0, 0, 4});
  check_at(posed(rig, {0}, {2}, 1.9).vertices[2], {0, 1, 0});
  check_at(posed(rig, {0}, {2}, 2).vertices[2], {0, 3, 0});
  // The skinned node's own place counts for nothing.
  Mesh const limb = posed(rig, {1}, {3}, 1);
  check_at(limb.vertices[0], {3.5, 0, 0});
  check_at(limb.vertices[1], {2, 0, 0});
  check_at(limb.vertices[2], {0, 1, 0});
}

TEST_CASE("FBX keeps whole turns between two keys, its tangents, its pivots and its in-between shapes") {
  Path const spin = project_path("tests/scenes/spin.fbx");
  check_at(posed(spin, {0}, {0}, 0.125).vertices[0], {1, 0, -1});
  check_at(posed(spin, {0}, {0}, 0.75).vertices[0], {0, 0, 0});
  // At 25%, and at 64%, of shapes that are 1 m up at 50% and 5 m up at 100%.
  check_at(posed(spin, {0}, {0}, 0.5).vertices[2], {1, 1.5, 0});
  check_at(posed(spin, {0}, {0}, 0.8).vertices[2], {1, 3.12, 0});
}

std::string big_endian(std::string words) {
  for (std::size_t i = 0; i < words.size(); i += 4) std::reverse(&words[i], &words[i] + 4);
  return words;
}

TEST_CASE("STL and PLY read alike as text and as bytes, and any that is cut short is refused") {
  std::string const points = packed(std::array<float, 9>{0, 0, 0, 1, 0, 0, 0, 2, 3});
  auto const ply = [](std::string_view order) {
    return fmt::format(
        "ply\nformat binary_{}_endian 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty "
        "float z\n"
        "element face 1\nproperty list int int vertex_index\nend_header\n",
        order);
  };
  std::string const body = points + packed(std::array{3, 0, 1, 2});
  std::vector<std::pair<std::string, std::string>> const files{
      {"a.stl", scene_text("roof.stl")},
      {"a.stl", "solid" + std::string(75, ' ') + packed(1) + std::string(12, '\0') + points + "  "},
      {"a.ply", scene_text("roof.ply")},
      {"a.ply", ply("little") + body},
      {"a.ply", ply("big") + big_endian(body)}};
  Workplace const place;
  for (auto const& [name, bytes] : files) {
    place.put(name, bytes);
    CHECK(posed(place / name, {0}, {}, 0).vertices == std::vector<Point>{{0, 0, 0}, {1, 0, 0}, {0, 2, 3}});
    for (std::size_t size = 1; size + (bytes.ends_with("roof\n") ? 6 : 1) < bytes.size(); ++size) {
      std::string const start = bytes.substr(0, size);
      CHECK(!refusal_of([&, &name = name] {
               static_cast<void>((name == "a.stl" ? parse_stl : parse_ply)(start, name));
             }).empty());
    }
  }
}

TEST_CASE("segments keep to an arc, however many turns a frame has, and a jump takes its whole frame") {
  auto const point_at = [](Point const& point) { return Shape({.mesh = {{point}}}); };
  auto const on_circle = [](double time) {
    return Point{std::cos(4 * std::numbers::pi * time), std::sin(4 * std::numbers::pi * time), 0};
  };
  ColliderWay const arc([&](double time) { return point_at(on_circle(time)); },
                        ColliderWay::Poses::at_any_time, {0, 9}, 0.03);
  std::vector<MotionSegment> const segments = arc.segments(2.25, 3.75);
  for (double const share : {0.0, 0.013, 0.3, 0.51, 0.77, 1.0}) {
    MotionSegment const& segment =
        *std::ranges::find_if(segments, [&](MotionSegment const& each) { return each.end >= share; });
    CHECK(length_of(offset_of(shape_on(segment, share)->mesh.vertices[0], on_circle(2.25 + 1.5 * share))) <
          0.03);
  }
  for (double const when : {1.001, 1.1, 1.37, 1.5, 1.99, 2.0}) {
    ColliderWay const jump(
        [&](double time) {
          return point_at({time < when ? 0.0 : 5.0, 0, 0});
        },
        ColliderWay::Poses::at_any_time, {0, when, 9}, 0.03);
    CHECK(jump.segments(1, 2).size() == 1);
    MotionSegment const still = jump.segments(3, 4)[0];
    CHECK(still.from == still.to);
  }
}

TEST_CASE("a point cache leaves the track of a file for each frame, and must fit its mesh") {
  Workplace const place;
  place.put("flat.exr", Field<float>({48, 32}, 0));
  std::string y_up;
  std::string z_up;
  for (int frame = 0; frame <= 4; ++frame) {
    Mesh const ball = sphere({8.0 + 5 * frame, 16, 5.0 - frame}, 5, 6);
    place.put(fmt::format("ball.{}.obj", frame), obj_of(ball));
    for (Point const& at : ball.vertices) {
      auto const [x, y, z] =
          std::array{static_cast<float>(at[0]), static_cast<float>(at[1]), static_cast<float>(at[2])};
      y_up += packed(std::array{x, z, y});
      z_up += packed(std::array{x, -y, z});
    }
  }
  int const points = static_cast<int>(y_up.size() / 60);
  std::string const job = "run flat.exr --frames 4-4 --fps 4 --layers height --collider ";
  place.run(job + "ball.#.obj -o files");
  place.put("ball.obj", place.bytes("ball.0.obj"));
  std::string const pc2 =
      std::string("POINTCACHE2\0", 12) + packed(std::array{1, points, 0, std::bit_cast<int>(1.0F), 5}) + y_up;
  place.put("ball.pc2", pc2);
  place.run(job + "ball.obj -o pc2");
  place.put("ball.mdd", big_endian(packed(std::array{5, points}) +
                                   packed(std::array{0.0F, 0.25F, 0.5F, 0.75F, 1.0F}) + z_up));
  place.refuses(job + "ball.obj -o out", "two point caches");
  place.shell("rm ball.pc2");
  CHECK(place.run(job + "ball.obj -o mdd").says("has Z up"));
  CHECK(place.field("pc2/height.0004.exr") == place.field("files/height.0004.exr"));
  CHECK(place.field("mdd/height.0004.exr") == place.field("files/height.0004.exr"));
  place.put("cut.obj", place.bytes("ball.obj"));
  place.put("cut.pc2", pc2.substr(0, pc2.size() - 4));
  place.refuses("info cut.obj", "not that of 5 samples");
  place.put("cut.obj", "v 0 0 0\n" + place.bytes("ball.obj"));
  place.refuses("info cut.obj", "moves 84 points");
}

TEST_CASE("objects and clips are chosen by name, and a run resumes in the middle of a clip") {
  Workplace const place;
  place.put("flat.exr", Field<float>({64, 64}, 0.5F));
  place.put("rig.gltf", scene_text("rig.gltf"));
  Json const said = place.run("info rig.gltf --json").json();
  CHECK(said["objects"][1] == Json{{"name", "limb"}, {"triangles", 1}, {"deformers", {"skin"}}});
  CHECK(said["clips"][3] == Json{{"name", "kick"}, {"start", 0}, {"end", 2}});
  CHECK(said["size"] == Json{2, 1, 0});

  std::string const job =
      "run flat.exr --cell-size 0.1 --collider-origin centre --fps 2 --model avalanche --collider rig.gltf ";
  CHECK(place.run(job + "--frames 1 -o out").says("are not played: \"fall\", \"pop\", \"kick\""));
  std::string const vane = job +
                           "--collider-only 'ax*' --collider-clip turn --collider-clip pop --time-scale 0.7 "
                           "--layers height,contact ";
  place.run(vane + "--frames 6 -o whole");
  // The vane has swept the third of a circle that is up the picture.
  Field<float> const touched = place.field("whole/contact.0006.exr");
  CHECK(std::array{touched(39, 25), touched(39, 39), touched(20, 30)} == std::array{1.0F, 0.0F, 0.0F});
  place.run(vane + "--frames 3 -o parts --checkpoint-every 3");
  CHECK(place.run(vane + "--frames 6 -o parts --resume").says("Resuming"));
  CHECK((place.files("parts") == place.files("whole")));

  place.refuses(job + "-o out --collider-only wheel", "Choose from \"vane\", \"limb\"");
  place.refuses(job + "-o out --collider-only vane --collider-only wheel", "\"wheel\" matches nothing");
  place.refuses(job + "-o out --collider-clip run", "Choose from \"turn\"");
  place.put("rig.gltf", replaced(scene_text("rig.gltf"), R"("node": 4)", R"("node": 0)"));
  place.refuses(job + "-o out --collider-clip '*'", "moved already");
  place.put("parts.obj", "v 0 0 0\nv 1 0 0\nv 0 0 1\nv 5 5 5\no sole\nf 1 2 3\no hat\ng brim\nf 1 2 4\n");
  CHECK(posed(place / "parts.obj", {1}, {}, 0).vertices.back() == Point{5, 5, 5});
  CHECK(posed(place / "parts.obj", {0}, {}, 0).vertices.size() == 3);
  for (auto const& [pattern, fits] :
       {std::pair("*", true), {"a*b*ab", true}, {"*ab*ab*ab*", false}, {"aba*bab", false}, {"ab", false}})
    CHECK(matches(pattern, "abab") == fits);
}

TEST_CASE("a scene that would be misread, or that reaches outside its folder, is refused with its cause") {
  Workplace const place;
  place.shell("mkdir inner; head -c 4096 /dev/zero >secret.bin; ln -s ../secret.bin inner/link.bin");
  auto const refuses = [&](std::string const& name, std::string const& old, std::string const& by,
                           std::string const& words) {
    place.put("inner/" + name, replaced(scene_text(name), old, by));
    place.refuses("run flat.exr -o out --collider inner/" + name, words);
  };
  place.put("flat.exr", Field<float>({8, 8}, 0));
  for (std::string const& uri :
       {std::string("../secret.bin"), std::string("%2e%2e/secret.bin"), std::string("link.bin"),
        (place / "secret.bin").string(), std::string("file:secret.bin")})
    refuses("rig.gltf", R"("uri": )", fmt::format(R"("uri": "{}", "name": )", uri),
            "only files in its own folder");
  refuses("rig.gltf", R"("scene": 0)", R"("extensionsRequired": ["KHR_draco_mesh_compression"])",
          "compressed");
  refuses("rig.gltf", R"("scene": 0)", R"("extensionsUsed": ["EXT_mesh_gpu_instancing"])", "not read");
  refuses("rig.gltf", R"("scene": 0)", R"("extras": )" + std::string(99, '[') + std::string(99, ']'),
          "nested");
  refuses("rig.gltf", R"("skin": 0)", R"("skin": "0")", "wrong type");
  refuses("rig.gltf", R"("count": 3)", R"("count": 4)", "beyond its buffer");
  refuses("rig.gltf", R"("children": [4])", R"("children": [1])", "two parents");
  refuses("rig.gltf", R"("joints": [3, 4])", R"("joints": [3])", "missing joint");
  refuses("spin.fbx", "7400", "6100", "FBX 6.1");
  refuses("spin.fbx", "a: 1032", "a: 520", "TCB");
  refuses("spin.fbx", "\"BlendShape\"", "\"VertexCacheDeformer\"", "geometry cache");
  refuses("spin.fbx", "0,1,-3", "0,7,-3", "missing vertex");
  place.put("walk.abc", "Ogawa");
  place.refuses("info walk.abc", "add-on");
  place.put("walk.usda", "#usda 1.0\n");
  Finished const without_reader =
      place.attempt("info walk.usda", "export SLIPFACE_USD_READER=/no/such/program;");
  CHECK(without_reader.code == 2);
  CHECK(without_reader.says("slipface[usd]"));
}

}  // namespace
}  // namespace slipface::test
