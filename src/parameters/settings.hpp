#pragma once

#include <fmt/core.h>

#include <map>
#include <optional>

#include "base/names.hpp"
#include "parameters/parameter.hpp"
#include "parameters/record.hpp"

namespace slipface {

/// The values of parameters. Every value comes in as text and is checked as it does, so each front end
/// refuses the same things in the same words, and a Settings never holds a value that is out of range.
class Settings {
 public:
  Settings() = default;
  /// Parameters of `run`, by name.
  Settings(std::initializer_list<std::pair<std::string_view, std::string_view>> values);

  /// `origin` is where it was said, such as "scene.toml, line 3: angle"; empty for the option itself.
  Settings& set_text(AnyParameter const& parameter, std::string const& text, std::string origin = "");
  template <typename T>
  Settings& set(AnyParameter const& parameter, T const& value) {
    if constexpr (std::is_enum_v<T>) {
      return set_text(parameter, std::string(name_of(value)));
    } else {
      return set_text(parameter, fmt::format("{}", value));
    }
  }

  [[nodiscard]] bool has(AnyParameter const& parameter) const { return entries_.contains(&parameter); }
  [[nodiscard]] bool has(std::string_view name) const { return entry_named(name) != nullptr; }

  /// As it was last given; empty if it was not.
  [[nodiscard]] std::string text_of(std::string_view name) const {
    return has(name) ? entry_named(name)->text : "";
  }
  /// Whether that parameter was given a list with this word in it.
  [[nodiscard]] bool lists(std::string_view name, std::string_view word) const;
  /// The command that they are being checked for; empty if they are not.
  [[nodiscard]] std::string_view command() const { return command_; }

  /// The value given, or else the default, if it has one.
  template <typename T>
  [[nodiscard]] std::optional<T> find(Parameter<T> const& parameter) const {
    T const* value = std::any_cast<T>(&last_value(parameter));
    return value != nullptr ? std::optional(*value) : std::nullopt;
  }
  /// The same, but zero or empty where there is neither.
  template <typename T>
  [[nodiscard]] T operator[](Parameter<T> const& parameter) const {
    return find(parameter).value_or(T{});
  }
  /// Each value of a parameter that repeats.
  template <typename T>
  [[nodiscard]] std::vector<T> all(Parameter<T> const& parameter) const {
    std::vector<T> values;
    if (!has(parameter)) return values;
    for (std::any const& value : entries_.at(&parameter).values) values.push_back(std::any_cast<T>(value));
    return values;
  }

  /// Refuses a parameter that the model ignores, that needs another, or that does not go with another.
  /// Without a `command`, what any command could use is allowed.
  void check_all_apply(std::string_view command = {}) const;
  /// That, and refuses a parameter that is not the command's, and the lack of one that it requires.
  void check_for(std::string_view command) const;
  /// The parameters of `command` that have that effect.
  [[nodiscard]] SettingsRecord record(std::string_view command, Effect effect) const;

 private:
  struct Entry {
    std::vector<std::any> values;
    std::string origin;
    /// Of the last value.
    std::string text;
  };

  [[nodiscard]] std::any const& last_value(AnyParameter const& parameter) const;
  [[nodiscard]] Entry const* entry_named(std::string_view name) const;
  /// Empty if it has no value.
  [[nodiscard]] std::string spelt(AnyParameter const& parameter) const;
  [[nodiscard]] std::string model_name() const;

  std::map<AnyParameter const*, Entry> entries_;
  std::map<AnyParameter const*, std::any> implied_;
  std::string_view command_;
};

}  // namespace slipface
