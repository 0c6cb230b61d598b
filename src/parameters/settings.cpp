#include "parameters/settings.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/text.hpp"

namespace slipface {
namespace {

/// Such as "a, b or c".
std::string alternatives(std::string_view words) {
  std::vector<std::string> names = split(words, ' ');
  std::string const last = names.back();
  names.pop_back();
  return names.empty() ? last : joined(names) + " or " + last;
}

}  // namespace

Settings::Settings(std::initializer_list<std::pair<std::string_view, std::string_view>> values) {
  for (auto const& [name, text] : values) {
    AnyParameter const* parameter = find_parameter("run", name);
    if (parameter == nullptr)
      throw InputError("{} is no option.\n`slipface run --help all` lists them.", name);
    set_text(*parameter, std::string(text));
  }
}

Settings& Settings::set_text(AnyParameter const& parameter, std::string const& text, std::string origin) {
  if (origin.empty()) origin = parameter.is_operand() ? parameter.unit : "--" + std::string(parameter.name);
  if (text.empty()) throw InputError("{} is empty.\nGive it a value.", origin);
  for (std::string const& name : split(parameter.rival, ' ')) {
    if (Entry const* rival = entry_named(name))
      throw InputError("{} and {} exclude each other.\nGive one.", rival->origin, origin);
  }
  if (parameter.repeats() && has(parameter) && entries_.at(&parameter).values.size() == parameter.most_values)
    throw InputError("{} {} is one too many.\nThe limit is {}.", origin, text, parameter.most_values);
  std::any value;
  try {
    value = parameter.read(text);
  } catch (InputError const& error) {
    throw InputError("{} {} {}", origin, text, error.what());
  }
  Entry& entry = entries_[&parameter];
  if (!parameter.repeats()) entry.values.clear();
  entry.values.push_back(std::move(value));
  entry.origin = std::move(origin);
  entry.text = text;
  if (!parameter.implies) return *this;
  for (auto const& [name, implied] : parameter.implies(*this)) {
    AnyParameter const* other = find_parameter("run", name);
    implied_[other] = other->read(implied);
  }
  return *this;
}

bool Settings::lists(std::string_view name, std::string_view word) const {
  Entry const* entry = entry_named(name);
  return entry != nullptr &&
         std::ranges::any_of(split(lower_case(entry->text), ','),
                             [&](std::string const& piece) { return trimmed(piece) == word; });
}

std::any const& Settings::last_value(AnyParameter const& parameter) const {
  auto const entry = entries_.find(&parameter);
  if (entry != entries_.end()) return entry->second.values.back();
  return implied_.contains(&parameter) ? implied_.at(&parameter) : parameter.usual_value();
}

Settings::Entry const* Settings::entry_named(std::string_view name) const {
  for (auto const& [parameter, entry] : entries_) {
    if (parameter->name == name) return &entry;
  }
  return nullptr;
}

std::string Settings::spelt(AnyParameter const& parameter) const {
  if (!has(parameter)) return last_value(parameter).has_value() ? parameter.write(last_value(parameter)) : "";
  std::vector<std::string> texts;
  for (std::any const& value : entries_.at(&parameter).values) texts.push_back(parameter.write(value));
  return joined(texts, " ");
}

std::string Settings::model_name() const { return spelt(*find_parameter("run", "model")); }

void Settings::check_all_apply(std::string_view command) const {
  Settings checked = *this;
  checked.command_ = command;
  // By name, so that the first fault named does not depend on addresses.
  std::map<std::string_view, std::string> faults;
  for (auto const& [parameter, entry] : entries_) {
    std::string need;
    if (parameter->needs.holds && !parameter->needs.holds(checked)) need = parameter->needs.words;
    if (!parameter->models.empty() && !parameter->suits(model_name()))
      need = "--model " + alternatives(parameter->models);
    if (!need.empty())
      faults[parameter->name] = fmt::format("{} would be ignored: it needs {}", entry.origin, need);
  }
  if (!faults.empty()) throw InputError("{}.\nAdd that, or leave it out.", faults.begin()->second);
  for (auto const& [parameter, entry] : entries_) {
    if (parameter->check) parameter->check(*this);
  }
}

void Settings::check_for(std::string_view command) const {
  for (auto const& [parameter, entry] : entries_) {
    if (!parameter->serves(command))
      throw InputError("{} has no use for {}.\nLeave it out.", command, entry.origin);
  }
  for (AnyParameter const* parameter : parameters_of(command)) {
    if (parameter->required && !has(*parameter))
      throw InputError("{} needs its {}.\nGive it.", command, parameter->name);
  }
  check_all_apply(command);
}

SettingsRecord Settings::record(std::string_view command, Effect effect) const {
  SettingsRecord record;
  for (AnyParameter const* parameter : parameters_of(command)) {
    if (parameter->effect != effect || !parameter->suits(model_name())) continue;
    std::string const text = parameter->record ? parameter->record(*this) : spelt(*parameter);
    bool const wanted =
        parameter->recorded.holds ? parameter->recorded.holds(*this) : text != Settings().spelt(*parameter);
    if (wanted && !text.empty()) record[std::string(parameter->name)] = text;
  }
  return record;
}

}  // namespace slipface
