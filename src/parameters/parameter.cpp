#include "parameters/parameter.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "parameters/settings.hpp"

namespace slipface {
namespace {

std::vector<AnyParameter const*>& declared_parameters() {
  static std::vector<AnyParameter const*> all;
  return all;
}

bool lists(std::string_view words, std::string_view word) {
  return std::ranges::count(split(words, ' '), word) > 0;
}

}  // namespace

AnyParameter::AnyParameter(About about, Kind kind) : About(std::move(about)), Kind(std::move(kind)) {
  if (!usual.empty()) usual_value_ = read(std::string(usual));
  declared_parameters().push_back(this);
}

bool AnyParameter::serves(std::string_view command) const {
  return lists(commands.empty() ? group->commands : commands, command);
}

bool AnyParameter::suits(std::string_view model) const { return models.empty() || lists(models, model); }

std::string description_of(AnyParameter const& option) {
  std::string text(option.help);
  if (!option.choices.empty()) text += ": " + joined(option.choices);
  if (option.repeats()) text += "; may be repeated";
  if (!option.models.empty()) text += "; for " + joined(split(option.models, ' '));
  std::string_view const usual = option.usual_words.empty() ? option.usual : option.usual_words;
  return usual.empty() || option.unit.empty() ? text : fmt::format("{} (default: {})", text, usual);
}

std::vector<AnyParameter const*> parameters_of(std::string_view command) {
  std::vector<AnyParameter const*> found = declared_parameters();
  std::erase_if(found, [&](AnyParameter const* parameter) { return !parameter->serves(command); });
  std::ranges::stable_sort(found, {}, [](AnyParameter const* parameter) { return parameter->group->place; });
  return found;
}

AnyParameter const* find_parameter(std::string_view command, std::string_view name) {
  for (AnyParameter const* parameter : declared_parameters()) {
    if (parameter->name == name && parameter->serves(command)) return parameter;
  }
  return nullptr;
}

Condition given(std::string_view name) {
  return {[name](Settings const& settings) { return settings.has(name); }, "--" + std::string(name)};
}

Condition has_layer(std::string_view name) {
  return {[name](Settings const& settings) {
            return settings.lists("layers", name) || settings.command() == name || settings.command().empty();
          },
          "the " + std::string(name) + " layer"};
}

Condition either(Condition first, Condition second) {
  std::string words = first.words + " or " + second.words;
  return {[first = std::move(first), second = std::move(second)](Settings const& settings) {
            return first.holds(settings) || second.holds(settings);
          },
          std::move(words)};
}

Condition always() {
  return {[](Settings const&) { return true; }};
}

}  // namespace slipface
