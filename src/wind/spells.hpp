#pragma once

#include <cstdint>

#include "wind/record.hpp"

namespace slipface {

/// Gathers a record into spells, which each move the same amount of sand in one direction.
///
/// A dune's shadow needs many steps to form, and real wind turns faster than that. So the sand that the
/// record moves is booked to twelve sectors as it plays, and each spell pays off the one that is owed most.
/// No sector is ever more than a few spells ahead or behind. Amounts are in square metres.
class Spells {
 public:
  Spells(WindRecord const& record, double gravity, double density, double spell_amount);

  /// What has moved so long after the start.
  [[nodiscard]] double amount_by(double seconds) const;
  /// Quick for the same spell as the last call, or a later one.
  [[nodiscard]] Heading heading_of_spell(std::int64_t spell);

 private:
  static constexpr int sector_count = 12;

  /// An amount, and its parts to the right and downward.
  using Haul = std::array<double, 3>;
  /// A blow that moves sand.
  struct Entry {
    double start_seconds, seconds;
    double start_amount, amount;
    Heading heading;
    /// Of its sector's entries before it.
    Haul before;
  };
  struct Sector {
    std::vector<std::size_t> entries;
    Haul a_loop{};
  };
  struct Account {
    /// What the record had hauled when the sector last blew, and all that the sector has blown.
    Haul seen{};
    double paid = 0;
    Heading heading{1, 0};
  };
  struct Books {
    std::int64_t spells = 0;
    std::array<Account, sector_count> accounts{};
    Heading blown{};
    Heading last{1, 0};
  };

  /// A sector's part of the first `amount` that moves.
  [[nodiscard]] Haul haul_of(Sector const& sector, double amount) const;
  void blow_next_spell();

  double spell_amount_;
  double loop_seconds_ = 0;
  double loop_amount_ = 0;
  std::vector<Entry> entries_;
  std::array<Sector, sector_count> sectors_;
  Books books_;
};

}  // namespace slipface
