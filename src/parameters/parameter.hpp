#pragma once

#include <any>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace slipface {

class Settings;

/// Parameters that the help lists together.
struct Group {
  std::string_view title;
  /// Groups are listed from the lowest place up. Place 0 holds operands, which have no dashes.
  int place;
  /// The commands that take them, with spaces between.
  std::string_view commands;
};

/// Something that may be true of the settings.
struct Condition {
  std::function<bool(Settings const&)> holds;
  /// What a user gives to make it so, such as "--emit".
  std::string words;
};

/// What a parameter changes, which decides where it is recorded.
enum class Effect {
  /// Nothing in the pixels.
  none,
  /// How the sand behaves. It goes in every file's header, and in a checkpoint's identity.
  sand,
  /// How the inputs are read. It goes in a checkpoint's identity.
  reading,
  /// The pressure layer alone, in whose header it goes.
  pressure
};

/// All that is declared of a parameter, but for the kind of its value.
struct About {
  /// Without dashes. It is the key in a scene file too.
  std::string_view name;
  Group const* group = nullptr;
  std::string_view help;
  /// The default, as a user would write it.
  std::string_view usual;
  /// The default in words, where no single value says it.
  std::string_view usual_words;
  /// The parameters that say the same thing another way, with spaces between.
  std::string_view rival;
  /// Where these are fewer than its group's.
  std::string_view commands;
  /// The models that use it, with spaces between; empty for all.
  std::string_view models;
  /// Without this it would be ignored, and is refused.
  Condition needs;
  /// Throws if its value does not go with those of the others.
  std::function<void(Settings const&)> check;
  /// Names and values that its value makes the defaults of other parameters.
  std::function<std::vector<std::pair<std::string_view, std::string>>(Settings const&)> implies;
  bool required = false;
  Effect effect = Effect::none;
  /// When it is recorded. Unset for whenever it is not at its default, which keeps older checkpoints valid.
  Condition recorded;
  /// What is recorded, where that is not its own value.
  std::function<std::string(Settings const&)> record;
};

/// The kind and range of a value, with its type erased. parameters/values.hpp makes these.
struct Kind {
  /// As the help shows it, such as "DEG"; empty for a flag.
  std::string unit;
  /// Throws an InputError whose first line reads on from the option and its value.
  std::function<std::any(std::string const&)> read;
  /// The one spelling of a value, for records.
  std::function<std::string(std::any const&)> write;
  std::vector<std::string> choices;
  /// Whether this text names a file, which a scene file gives relative to itself.
  bool (*names_file)(std::string_view) = nullptr;
  /// How often it may be given. At 1, the last value wins.
  std::size_t most_values = 1;
};

template <typename T>
struct KindOf : Kind {};

/// Declaring one at namespace scope is all that it takes: options, scene keys, help, the man page,
/// completion, validation, file headers and the identity of checkpoints are derived from the declarations.
class AnyParameter : public About, public Kind {
 public:
  AnyParameter(About about, Kind kind);
  AnyParameter(AnyParameter const&) = delete;
  AnyParameter& operator=(AnyParameter const&) = delete;
  ~AnyParameter() = default;

  [[nodiscard]] bool serves(std::string_view command) const;
  [[nodiscard]] bool suits(std::string_view model) const;
  [[nodiscard]] bool is_operand() const { return group->place == 0; }
  [[nodiscard]] bool repeats() const { return most_values > 1; }
  /// Empty if it has no default.
  [[nodiscard]] std::any const& usual_value() const { return usual_value_; }

 private:
  std::any usual_value_;
};

template <typename T>
class Parameter : public AnyParameter {
 public:
  Parameter(About about, KindOf<T> kind) : AnyParameter(std::move(about), std::move(kind)) {}
};

/// Its help, with its choices, models and default.
[[nodiscard]] std::string description_of(AnyParameter const& option);

/// Those of a command, in the order of their groups.
[[nodiscard]] std::vector<AnyParameter const*> parameters_of(std::string_view command);
/// Null if the command has none of that name.
[[nodiscard]] AnyParameter const* find_parameter(std::string_view command, std::string_view name);

/// The parameter of that name was given.
[[nodiscard]] Condition given(std::string_view name);
[[nodiscard]] Condition always();
/// `run` is to write that layer, or the command has its name.
[[nodiscard]] Condition has_layer(std::string_view name);
[[nodiscard]] Condition either(Condition first, Condition second);

}  // namespace slipface
