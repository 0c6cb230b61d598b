#include "io/gdal/library.hpp"

#include <optional>

#include "base/error.hpp"
#include "platform/machine.hpp"

namespace slipface::gdal {
namespace {

/// `fault` is set if a library is there, and cannot be used.
void* open_library(std::string& fault) {
  std::vector<std::string> names;
  // Version 3.2 is 28, and each later one adds 1.
  for (int number = 44; number >= 28; --number) names.push_back(fmt::format("libgdal.so.{}", number));
  if (char const* const named = std::getenv("SLIPFACE_GDAL")) names = {named};
  for (std::string const& name : names) {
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
  throw InputError(
      "{} needs GDAL 3.2 or later, which is not installed.\nInstall it (Debian: libgdal32), or use PNG or "
      "EXR files.",
      file.string());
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

std::string plain_name(Path const& path) { return "/." + absolute(path).string(); }

}  // namespace slipface::gdal
