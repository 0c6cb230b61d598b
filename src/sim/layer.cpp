#include "sim/layer.hpp"

#include "base/error.hpp"
#include "base/text.hpp"
#include "sim/process.hpp"
#include "sim/surface_layers.hpp"
#include "sim/texture_layers.hpp"

namespace slipface {

std::vector<Layer const*> layers_of(Model const& model) {
  std::vector layers{&height_layer(), &mask_layer(),   &sand_layer(),     &delta_layer(),
                     &flow_layer(),   &normal_layer(), &disturbed_layer()};
  layers.insert(layers.end(), model.layers.begin(), model.layers.end());
  for (ProcessKind const* kind : model.processes)
    layers.insert(layers.end(), kind->layers.begin(), kind->layers.end());
  return layers;
}

std::vector<Layer const*> all_layers() {
  std::vector<Layer const*> all;
  for (Model const* model : all_models()) {
    for (Layer const* layer : layers_of(*model)) {
      if (std::ranges::count(all, layer) == 0) all.push_back(layer);
    }
  }
  return all;
}

std::vector<std::string> layer_names() {
  std::vector<std::string> names;
  for (Layer const* layer : all_layers()) names.emplace_back(layer->name);
  return names;
}

Layer const* find_layer(std::string_view name) {
  std::vector<Layer const*> const all = all_layers();
  auto const found = std::ranges::find(all, name, &Layer::name);
  return found != all.end() ? *found : nullptr;
}

void require_layer(Settings const& settings, Layer const& layer) {
  Model const& model = *settings[param::model];
  if (std::ranges::count(layers_of(model), &layer) > 0) {
    if (layer.needs.empty() || settings.has(layer.needs)) return;
    throw InputError("the {} layer needs --{}.\nAdd that, or leave the layer out.", layer.name, layer.needs);
  }
  std::vector<std::string> owners;
  for (Model const* other : all_models()) {
    if (std::ranges::count(layers_of(*other), &layer) > 0) owners.emplace_back(other->name);
  }
  throw InputError("the {} layer needs --model {}; {} does not have it.\nAdd that, or leave the layer out.",
                   layer.name, joined(owners, " or "), model.name);
}

std::set<Plane const*> planes_for(std::vector<Layer const*> const& layers, Model const& model) {
  std::set<Plane const*> planes;
  for (Layer const* layer : layers) planes.insert(layer->planes.begin(), layer->planes.end());
  // A layer does without a plane that the model's passes do not keep up.
  std::erase_if(planes, [&](Plane const* plane) {
    return plane->role == Role::evolving && !plane->rides &&
           std::ranges::none_of(model.passes,
                                [&](Pass const& pass) { return std::ranges::count(pass.writes, plane) > 0; });
  });
  return planes;
}

}  // namespace slipface
