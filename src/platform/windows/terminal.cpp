#include "platform/terminal.hpp"

#include "platform/windows/api.hpp"

// It needs windows.h first.
#include <shellapi.h>

namespace slipface::platform {
namespace {

bool is_console(HANDLE handle) {
  DWORD mode = 0;
  return GetConsoleMode(handle, &mode) != 0;
}

}  // namespace

std::vector<std::string> program_arguments(int /*count*/, char** /*arguments*/) {
  // Those of main have lost every letter that the user's code page lacks.
  int count = 0;
  wchar_t** const words = CommandLineToArgvW(GetCommandLineW(), &count);
  std::vector<std::string> arguments;
  for (int i = 1; i < count; ++i) arguments.push_back(narrowed(words[i]));
  LocalFree(static_cast<void*>(words));
  return arguments;
}

bool print(Stream stream, std::string_view text) {
  HANDLE const handle = GetStdHandle(stream == Stream::output ? STD_OUTPUT_HANDLE : STD_ERROR_HANDLE);
  DWORD written = 0;
  // This way the console's code page, which outlasts the program, need not be changed.
  if (is_console(handle)) {
    std::wstring const wide = widened(text);
    return WriteConsoleW(handle, wide.data(), static_cast<DWORD>(wide.size()), &written, nullptr) != 0;
  }
  for (; !text.empty(); text.remove_prefix(written)) {
    if (!WriteFile(handle, text.data(), static_cast<DWORD>(text.size()), &written, nullptr))
      return handle == nullptr || GetLastError() == ERROR_NO_DATA || GetLastError() == ERROR_BROKEN_PIPE;
  }
  return true;
}

bool errors_go_to_terminal() { return is_console(GetStdHandle(STD_ERROR_HANDLE)); }

}  // namespace slipface::platform
