#include "checks/workbench.hpp"
#include "grid/regions.hpp"
#include "support/program.hpp"

namespace slipface::test {
namespace {

/// For what needs only a rank's seat.
struct IdlePost : Transport {
  std::vector<std::string> exchange(Lane /*lane*/, std::vector<Message> /*messages*/,
                                    std::vector<int> const& /*from*/) override {
    throw Abandoned();
  }
  void abandon(std::exception_ptr /*cause*/) override {}
};

TEST_CASE("bands cover a map evenly, and each row knows its owner") {
  IdlePost transport;
  for (int const ranks : {2, 3, 7, 64}) {
    transport.seat.ranks = ranks;
    for (int const height : {1, 5, 64, 1001, 65'536}) {
      Band const band{{9, height}, Team(transport)};
      int next = 0;
      for (int rank = 0; rank < ranks; ++rank) {
        Rows const rows = band.rows_of(rank);
        CHECK(rows.top == std::exchange(next, rows.bottom));
        CHECK(rows.count() <= divide_up(height, ranks));
        CHECK((rows.count() == 0 ||
               (band.owner_of(rows.top) == rank && band.owner_of(rows.bottom - 1) == rank)));
      }
      CHECK(next == height);
    }
  }
}

TEST_CASE("the ranks of a machine take turns among its discrete GPUs") {
  std::vector<DeviceInfo> const devices{{.index = 0, .kind = DeviceKind::gpu},
                                        {.index = 1, .kind = DeviceKind::gpu},
                                        {.index = 2, .kind = DeviceKind::gpu, .shares_host_memory = true},
                                        {.index = 3, .kind = DeviceKind::cpu}};
  for (int rank = 0; rank < 4; ++rank) {
    CHECK(in_order_for({rank, 4}, devices).front().index == rank % 2);
    CHECK(in_order_for({rank, 4}, devices).back().index == 3);
  }
}

TEST_CASE("a digest of pieces is that of the whole, at any length") {
  for (std::size_t const length : {0, 1, 16, 240, 241, 5000}) {
    std::string bytes(length, ' ');
    for (std::size_t i = 0; i < length; ++i) bytes[i] = static_cast<char>(random_bits(i));
    Digester digester(77);
    for (std::size_t done = 0; done < length; done += 97)
      digester.add(std::string_view(bytes).substr(done, 97));
    CHECK(digester.result() == digest(bytes, 77));
  }
}

TEST_CASE("regions that meet across the seam of a wrapped map have one name") {
  Field<std::uint8_t> inside({5, 4}, 0);
  inside(0, 0) = inside(4, 3) = inside(2, 1) = 1;
  Band const band{inside.size()};
  CHECK(find_regions(inside, band, true, true).names == std::vector<std::int64_t>{0, -1, 0});
  CHECK(find_regions(inside, band, false, true).names == std::vector<std::int64_t>{-1, -1, -1});
  CHECK(find_regions(inside, band, true, false).names == std::vector<std::int64_t>{-1, -1, -1});
}

}  // namespace
}  // namespace slipface::test
