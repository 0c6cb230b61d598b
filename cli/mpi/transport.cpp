#include "transport.hpp"

#include <array>
#include <chrono>
#include <thread>

namespace slipface::cli {
namespace {

/// Lanes have the tags below it.
constexpr int failure_tag = 100;
/// MPI counts in an int, so a message goes in pieces. The last is shorter than this, even if it is empty.
constexpr int letter_piece_bytes = 1 << 20;

/// A neighbour's halo is usually a moment away. After that, the core is better left to other threads.
class Patience {
 public:
  void wait() const {
    using namespace std::chrono_literals;
    auto const waited = std::chrono::steady_clock::now() - start_;
    if (waited < 200us) return std::this_thread::yield();
    std::this_thread::sleep_for(waited < 20ms ? 20us : 500us);
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

bool is_done(MPI_Request& request) {
  int done = 0;
  MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  return done != 0;
}

Seat seat_in(MPI_Comm group) {
  Seat seat;
  MPI_Comm_rank(group, &seat.rank);
  MPI_Comm_size(group, &seat.ranks);
  return seat;
}

}  // namespace

/// A message on its way in.
struct MpiTransport::Arrival {
  int from = 0;
  std::string bytes;
  MPI_Request piece = MPI_REQUEST_NULL;
  bool has_last_piece = false;

  /// Returns whether it is all there.
  bool advance(int tag, std::int64_t& pieces_taken) {
    while (is_done(piece)) {
      if (has_last_piece) return true;
      int found = 0;
      MPI_Message message = MPI_MESSAGE_NULL;
      MPI_Status status;
      MPI_Improbe(from, tag, MPI_COMM_WORLD, &found, &message, &status);
      if (found == 0) break;
      ++pieces_taken;
      int count = 0;
      MPI_Get_count(&status, MPI_BYTE, &count);
      bytes.resize(bytes.size() + count);
      MPI_Imrecv(bytes.data() + bytes.size() - count, count, MPI_BYTE, &message, &piece);
      has_last_piece = count < letter_piece_bytes;
    }
    return false;
  }
};

struct MpiTransport::Exchange {
  int tag = 0;
  std::vector<Message> messages;
  std::vector<MPI_Request> sent;
  std::vector<Arrival> arrivals;
};

MpiTransport::MpiTransport() {
  // The mutex lets one thread in at a time.
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  serves_threads_ = provided >= MPI_THREAD_SERIALIZED;
  seat = seat_in(MPI_COMM_WORLD);
  pieces_sent_.resize(seat.ranks);
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  local_seat = seat_in(machine);
  MPI_Comm_free(&machine);
}

MpiTransport::~MpiTransport() { MPI_Finalize(); }

bool MpiTransport::advance(Exchange& exchange) {
  std::scoped_lock const lock(mutex_);
  int failed = 0;
  MPI_Iprobe(MPI_ANY_SOURCE, failure_tag, MPI_COMM_WORLD, &failed, MPI_STATUS_IGNORE);
  abandoned_ |= failed != 0;
  if (abandoned_) throw Abandoned();
  bool done = true;
  for (Arrival& arrival : exchange.arrivals) done &= arrival.advance(exchange.tag, pieces_taken_);
  return std::ranges::all_of(exchange.sent, is_done) && done;
}

std::vector<std::string> MpiTransport::exchange(Lane lane, std::vector<Message> messages,
                                                std::vector<int> const& from) {
  std::unique_lock lock(mutex_);
  auto const exchange = exchanges_.insert(exchanges_.end(), {static_cast<int>(lane), std::move(messages)});
  for (int const rank : from) exchange->arrivals.push_back({rank});
  for (Message const& message : exchange->messages) {
    for (std::size_t done = 0; done <= message.bytes.size(); done += letter_piece_bytes) {
      auto const count =
          static_cast<int>(std::min<std::size_t>(letter_piece_bytes, message.bytes.size() - done));
      MPI_Isend(message.bytes.data() + done, count, MPI_BYTE, message.to, exchange->tag, MPI_COMM_WORLD,
                &exchange->sent.emplace_back());
      ++pieces_sent_[message.to];
    }
  }
  lock.unlock();
  for (Patience const patience; !advance(*exchange);) patience.wait();
  std::vector<std::string> received;
  for (Arrival& arrival : exchange->arrivals) received.push_back(std::move(arrival.bytes));
  lock.lock();
  exchanges_.erase(exchange);
  return received;
}

void MpiTransport::abandon(std::exception_ptr cause) {
  std::scoped_lock const lock(mutex_);
  if (std::exchange(abandoned_, true)) return;
  cause_ = std::move(cause);
  Exchange& notices = exchanges_.emplace_back();
  for (int rank = 0; rank < seat.ranks; ++rank) {
    if (rank == seat.rank) continue;
    MPI_Isend(nullptr, 0, MPI_BYTE, rank, failure_tag, MPI_COMM_WORLD, &notices.sent.emplace_back());
    ++pieces_sent_[rank];
  }
}

void MpiTransport::drain() {
  std::int64_t due = 0;
  MPI_Reduce_scatter_block(pieces_sent_.data(), &due, 1, MPI_INT64_T, MPI_SUM, MPI_COMM_WORLD);
  std::string unwanted(due > pieces_taken_ ? letter_piece_bytes : 0, '\0');
  for (; pieces_taken_ < due; ++pieces_taken_)
    MPI_Recv(unwanted.data(), letter_piece_bytes, MPI_BYTE, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
  for (Exchange& exchange : exchanges_) {
    std::vector<MPI_Request> pending = exchange.sent;
    for (Arrival const& arrival : exchange.arrivals) pending.push_back(arrival.piece);
    for (Patience const patience; !std::ranges::all_of(pending, is_done);) patience.wait();
  }
  exchanges_.clear();
}

std::pair<int, std::string> MpiTransport::conclude(int code, std::string message) {
  MPI_Request everyone = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &everyone);
  for (Patience const patience; !is_done(everyone);) patience.wait();
  drain();
  int speaker = message.empty() ? seat.ranks : seat.rank;
  MPI_Allreduce(MPI_IN_PLACE, &speaker, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
  if (speaker == seat.ranks) {
    MPI_Allreduce(MPI_IN_PLACE, &code, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    return {code, ""};
  }
  std::array numbers{code, static_cast<int>(message.size())};
  MPI_Bcast(numbers.data(), 2, MPI_INT, speaker, MPI_COMM_WORLD);
  message.resize(numbers[1]);
  MPI_Bcast(message.data(), numbers[1], MPI_CHAR, speaker, MPI_COMM_WORLD);
  return {numbers[0], message};
}

}  // namespace slipface::cli
