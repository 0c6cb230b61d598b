#include "engine/halos.hpp"

#include "engine/board.hpp"

namespace slipface {

Halos::Halos(Domain const& domain) {
  if (domain.team.alone()) return;
  own_ = halo_pieces(domain, domain);
  for (int rank = 0; rank < domain.team.ranks(); ++rank) {
    Domain const other = Domain::of({domain.whole, domain.team}, domain.edges, rank);
    Partner partner{rank, halo_pieces(domain, other), halo_pieces(other, domain)};
    if (rank != domain.team.rank() && !partner.given.empty()) partners_.push_back(std::move(partner));
  }
}

void Halos::trade(Board& board, std::span<Plane const* const> planes) const {
  auto const on_map = [&](Rect in_grid) { return in_grid.moved(-board.map().left, -board.map().top); };
  std::vector<Message> messages;
  std::vector<int> ranks;
  for (Partner const& partner : partners_) {
    std::string bytes;
    for (Plane const* plane : planes) {
      for (HaloPiece const& piece : partner.given)
        bytes += bytes_of(board.read_area<std::int32_t>(board[*plane], on_map(piece.from)).values());
    }
    messages.push_back({partner.rank, std::move(bytes)});
    ranks.push_back(partner.rank);
  }
  for (Plane const* plane : planes) {
    for (HaloPiece const& piece : own_)
      board.write_area(board[*plane], on_map(piece.to),
                       board.read_area<std::int32_t>(board[*plane], on_map(piece.from)));
  }
  std::vector<std::string> const received = board.domain().team.exchange(std::move(messages), ranks);
  for (std::size_t i = 0; i < partners_.size(); ++i) {
    std::size_t done = 0;
    for (Plane const* plane : planes) {
      for (HaloPiece const& piece : partners_[i].taken) {
        Field<std::int32_t> words(piece.to.size());
        done += received[i].copy(reinterpret_cast<char*>(words.begin()), words.values().size_bytes(), done);
        board.write_area(board[*plane], on_map(piece.to), words);
      }
    }
  }
}

}  // namespace slipface
