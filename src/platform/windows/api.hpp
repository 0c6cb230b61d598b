// The Windows API, for the files of this folder alone. Its macros take common words, so those files are kept
// out of unity builds.
#pragma once

#define WIN32_LEAN_AND_MEAN
#include <windows.h>

#include <memory>
#include <string>
#include <string_view>

#include "platform/path.hpp"

namespace slipface::platform {

/// Between UTF-8 and UTF-16. What is neither becomes U+FFFD.
[[nodiscard]] std::wstring widened(std::string_view text);
[[nodiscard]] std::string narrowed(std::wstring_view text);

/// Calls a function that fills a buffer of a given length, and returns how much it filled. A result as long
/// as the buffer says that it needs more.
template <typename Fill>
[[nodiscard]] std::wstring text_from(Fill fill) {
  for (std::wstring text(MAX_PATH, L'\0');; text.resize(2 * text.size())) {
    DWORD const length = fill(text.data(), static_cast<DWORD>(text.size()));
    if (length < text.size()) return text.substr(0, length);
  }
}

struct HandleCloser {
  void operator()(HANDLE handle) const { CloseHandle(handle); }
};
using OwnedHandle = std::unique_ptr<void, HandleCloser>;

/// The file of a loaded library; null stands for the program.
[[nodiscard]] inline std::wstring file_of_module(HMODULE module) {
  return text_from([module](wchar_t* text, DWORD room) { return GetModuleFileNameW(module, text, room); });
}

/// The first file of that name in a folder of the PATH; empty if there is none.
[[nodiscard]] Path find_on_path(std::string const& name);

struct Process {
  OwnedHandle handle;
  /// Closing this ends the process, as does the end of ours.
  OwnedHandle job;
};

/// Starts a program that inherits these three streams and nothing else. The handle is null if that fails.
[[nodiscard]] Process start_process(std::wstring const& program, std::wstring command_line, HANDLE input,
                                    HANDLE output, HANDLE errors, DWORD flags);

}  // namespace slipface::platform
