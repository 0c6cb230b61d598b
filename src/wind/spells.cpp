#include "wind/spells.hpp"

#include <algorithm>
#include <cmath>

#include "grid/geometry.hpp"

namespace slipface {

Spells::Spells(WindRecord const& record, double gravity, double density, double spell_amount)
    : spell_amount_(spell_amount) {
  for (Blow const& blow : record.blows) {
    double const amount = sand_flux(blow.speed, gravity, density) * blow.seconds;
    if (amount > 0) {
      Sector& sector = sectors_.at(
          wrapped(static_cast<int>(std::floor(blow.degrees * sector_count / 360 + 0.5)), sector_count));
      Heading const heading = heading_of(blow.degrees);
      sector.entries.push_back(entries_.size());
      entries_.push_back({loop_seconds_, blow.seconds, loop_amount_, amount, heading, sector.a_loop});
      sector.a_loop = {sector.a_loop[0] + amount, sector.a_loop[1] + amount * heading[0],
                       sector.a_loop[2] + amount * heading[1]};
    }
    loop_seconds_ += blow.seconds;
    loop_amount_ += amount;
  }
}

double Spells::amount_by(double seconds) const {
  double const loops = std::floor(seconds / loop_seconds_);
  double const rest = seconds - loops * loop_seconds_;
  auto const later = std::ranges::upper_bound(entries_, rest, {}, &Entry::start_seconds);
  if (later == entries_.begin()) return loops * loop_amount_;
  Entry const& entry = *std::prev(later);
  return loops * loop_amount_ + entry.start_amount +
         entry.amount * std::min(1.0, (rest - entry.start_seconds) / entry.seconds);
}

Spells::Haul Spells::haul_of(Sector const& sector, double amount) const {
  double const loops = std::floor(amount / loop_amount_);
  double const rest = amount - loops * loop_amount_;
  Haul haul{loops * sector.a_loop[0], loops * sector.a_loop[1], loops * sector.a_loop[2]};
  auto const later = std::ranges::upper_bound(sector.entries, rest, {},
                                              [this](std::size_t i) { return entries_[i].start_amount; });
  if (later == sector.entries.begin()) return haul;
  Entry const& entry = entries_[*std::prev(later)];
  double const part = std::min(entry.amount, rest - entry.start_amount);
  return {haul[0] + entry.before[0] + part, haul[1] + entry.before[1] + part * entry.heading[0],
          haul[2] + entry.before[2] + part * entry.heading[1]};
}

void Spells::blow_next_spell() {
  // Less than this is the rounding of a sum.
  double const trace = 1e-6 * spell_amount_;
  std::array<Haul, sector_count> hauls{};
  Heading behind{-books_.blown[0], -books_.blown[1]};
  ++books_.spells;
  for (int i = 0; i < sector_count; ++i) {
    Haul const& haul = hauls.at(i) =
        haul_of(sectors_.at(i), static_cast<double>(books_.spells) * spell_amount_);
    Account& account = books_.accounts.at(i);
    if (haul[0] - account.seen[0] > trace)
      account.heading = heading_along(haul[1] - account.seen[1], haul[2] - account.seen[2]);
    behind = {behind[0] + haul[1], behind[1] + haul[2]};
  }

  // A sector's claim is what it is owed, and how far it would help the net drift to catch up.
  int chosen = 0;
  double strongest = -HUGE_VAL;
  for (int i = 0; i < sector_count; ++i) {
    Account const& account = books_.accounts.at(i);
    double const owed = hauls.at(i)[0] - account.paid;
    double const claim = owed + 2 * (behind[0] * account.heading[0] + behind[1] * account.heading[1]);
    if (owed <= trace || claim <= strongest + trace) continue;
    strongest = claim;
    chosen = i;
  }
  Account& account = books_.accounts.at(chosen);
  account.seen = hauls.at(chosen);
  account.paid += spell_amount_;
  books_.last = account.heading;
  for (int const axis : {0, 1}) books_.blown.at(axis) += spell_amount_ * account.heading.at(axis);
}

Heading Spells::heading_of_spell(std::int64_t spell) {
  if (spell + 1 < books_.spells) books_ = {};
  while (books_.spells <= spell && !entries_.empty()) blow_next_spell();
  return books_.last;
}

}  // namespace slipface
