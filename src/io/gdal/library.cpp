#include "io/gdal/library.hpp"

#include <optional>

#include "base/error.hpp"
#include "platform/machine.hpp"
#include "platform/system.hpp"

namespace slipface::gdal {
namespace {

using platform::System, platform::this_system;

/// Newest first, as Linux distributions, Homebrew, conda, OSGeo4W and MSYS2 call it.
std::vector<std::string> library_names() {
  if (auto const named = platform::environment("SLIPFACE_GDAL")) return {*named};
  std::vector<std::string> names;
  if (this_system == System::windows) names.emplace_back("gdal.dll");
  for (int minor = 18; minor >= 2; --minor) {
    int const abi = minor + 26;
    if (this_system == System::windows) {
      names.insert(names.end(), {fmt::format("gdal3{:02}.dll", minor), fmt::format("libgdal-{}.dll", abi)});
    } else {
      names.push_back(this_system == System::macos ? fmt::format("libgdal.{}.dylib", abi)
                                                   : fmt::format("libgdal.so.{}", abi));
    }
  }
  return names;
}

/// `fault` is set if a library is there, and cannot be used.
void* open_library(std::string& fault) {
  for (std::string const& name : library_names()) {
    if (void* library = platform::load_library(name)) return library;
    if (std::string reason = platform::why_not_loaded(name); fault.empty()) fault = std::move(reason);
  }
  return nullptr;
}

std::optional<Functions> load_functions(std::string& fault) {
  void* library = open_library(fault);
  if (library == nullptr) return std::nullopt;
  bool whole = true;
  auto const find = [&](auto& function, char const* name) {
    function =
        reinterpret_cast<std::remove_reference_t<decltype(function)>>(platform::find_function(library, name));
    if (function == nullptr && std::exchange(whole, false))
      fault = fmt::format("it has no function {}", name);
  };
  Functions functions;
#define SLIPFACE_GDAL_FIND(name, ...) find(functions.name, #name);
  SLIPFACE_GDAL_FUNCTIONS(SLIPFACE_GDAL_FIND)
#undef SLIPFACE_GDAL_FIND
  if (!whole) return std::nullopt;
  // A build may lack one, and then cannot open that format.
  for (char const* driver :
       {"GTiff", "Terragen", "BT", "HF2", "XYZ", "EHdr", "GSAG", "GSBG", "GS7BG", "PNG"}) {
    void (*enlist)() = nullptr;
    find(enlist, fmt::format("GDALRegister_{}", driver).c_str());
    if (enlist != nullptr) enlist();
  }
  return functions;
}

Functions const* functions_for(Path const& file) {
  static std::string fault;
  static std::optional<Functions> const functions = load_functions(fault);
  if (functions) return &*functions;
  if (platform::address_space_is_limited()) {
    throw DeviceError(
        "{} needs GDAL, which could not be loaded within the limit on memory.\nRaise the limit, and check "
        "that it is installed (Debian: libgdal32).",
        file.string());
  }
  if (!fault.empty()) {
    throw InputError(
        "{} needs GDAL 3.2 or later, which failed to load: {}.\nMend that, or name another library in "
        "SLIPFACE_GDAL.",
        file.string(), fault);
  }
  auto const named = platform::environment("SLIPFACE_GDAL");
  throw InputError(
      "{} needs GDAL 3.2 or later, {}.\nInstall it ({}), or use PNG or EXR files.", file.string(),
      named ? fmt::format("but SLIPFACE_GDAL names {}, which is not there", *named)
            : "which is not installed",
      platform::for_system(
          {.on_linux = "Debian: libgdal32",
           .on_windows = "from OSGeo4W or conda, with its DLL on the PATH or named in SLIPFACE_GDAL",
           .on_macos = "Homebrew: gdal, with its library named in SLIPFACE_GDAL"}));
}

}  // namespace

Session::Session(Path const& file, bool writes) : functions_(functions_for(file)) {
  functions_->CPLPushErrorHandler([](int, int, char const*) {});
  functions_->CPLErrorReset();
  functions_->CPLSetThreadLocalConfigOption("GTIFF_REPORT_COMPD_CS", "YES");
  functions_->CPLSetThreadLocalConfigOption("GDAL_PAM_ENABLED", writes ? "NO" : "YES");
}

Session::~Session() { functions_->CPLPopErrorHandler(); }

std::string Session::complaint() const {
  return functions_->CPLGetLastErrorType() >= failure ? functions_->CPLGetLastErrorMsg() : "";
}

std::string plain_name(Path const& path) {
  return (this_system == System::windows ? "" : "/.") + absolute(path).for_library();
}

}  // namespace slipface::gdal
