#include "platform/begin_again.hpp"

#include "platform/machine.hpp"
#include "platform/windows/api.hpp"

namespace slipface::platform {

void prepare_to_begin_again(char** /*arguments*/) {}

// A process cannot be replaced here, so this one waits for the new one and ends as it does.
void begin_again() {
  set_environment(restart_mark, "1", IfSet::replace);
  Process const successor =
      start_process(file_of_module(nullptr), GetCommandLineW(), GetStdHandle(STD_INPUT_HANDLE),
                    GetStdHandle(STD_OUTPUT_HANDLE), GetStdHandle(STD_ERROR_HANDLE), 0);
  if (!successor.handle) return;
  // Ctrl-C reaches both, and is the successor's to answer.
  SetConsoleCtrlHandler([](DWORD) { return BOOL{TRUE}; }, TRUE);
  WaitForSingleObject(successor.handle.get(), INFINITE);
  DWORD code = 1;
  GetExitCodeProcess(successor.handle.get(), &code);
  TerminateProcess(GetCurrentProcess(), code);
}

}  // namespace slipface::platform
