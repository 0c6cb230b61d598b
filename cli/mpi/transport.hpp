#pragma once

#include <mpi.h>

#include <list>
#include <mutex>

#include "parallel/team.hpp"

namespace slipface::cli {

/// The transport between the processes of MPI_COMM_WORLD. It never blocks in MPI while a job runs, so that a
/// rank which fails can reach all the others.
class MpiTransport final : public Transport {
 public:
  /// Starts MPI.
  MpiTransport();
  ~MpiTransport() override;

  std::vector<std::string> exchange(Lane lane, std::vector<Message> messages,
                                    std::vector<int> const& from) override;
  void abandon(std::exception_ptr cause) override;

  /// Whether this MPI may be called from several threads in turn.
  [[nodiscard]] bool serves_threads() const { return serves_threads_; }
  /// What failed on this rank; null if nothing did, or only on another.
  [[nodiscard]] std::exception_ptr cause() const { return cause_; }
  /// Waits for every rank to end its work. Returns the code of the first that has a message, with that
  /// message, or else the greatest code.
  [[nodiscard]] std::pair<int, std::string> conclude(int code, std::string message);

 private:
  struct Arrival;
  struct Exchange;
  /// Returns whether it is complete.
  [[nodiscard]] bool advance(Exchange& exchange);
  /// Takes in whatever is still on its way after a failure, since MPICH aborts if it ends with any.
  void drain();

  std::mutex mutex_;
  /// To each rank, and from them all.
  std::vector<std::int64_t> pieces_sent_;
  std::int64_t pieces_taken_ = 0;
  bool serves_threads_ = false;
  /// Those that were abandoned stay, since MPI may still use their memory.
  std::list<Exchange> exchanges_;
  bool abandoned_ = false;
  std::exception_ptr cause_;
};

}  // namespace slipface::cli
