#include "platform/windows/api.hpp"

#include <vector>

#include "platform/machine.hpp"

namespace slipface::platform {

std::wstring widened(std::string_view text) {
  auto const length = static_cast<int>(text.size());
  std::wstring wide(text.size(), L'\0');
  wide.resize(MultiByteToWideChar(CP_UTF8, 0, text.data(), length, wide.data(), length));
  return wide;
}

std::string narrowed(std::wstring_view text) {
  auto const length = static_cast<int>(text.size());
  std::string narrow(3 * text.size(), '\0');
  narrow.resize(
      WideCharToMultiByte(CP_UTF8, 0, text.data(), length, narrow.data(), 3 * length, nullptr, nullptr));
  return narrow;
}

Path find_on_path(std::string const& name) {
  std::wstring const folders = widened(environment("PATH").value_or(""));
  if (folders.empty()) return {};
  return narrowed(text_from([&](wchar_t* text, DWORD room) {
    return SearchPathW(folders.c_str(), widened(name).c_str(), nullptr, room, text, nullptr);
  }));
}

Process start_process(std::wstring const& program, std::wstring command_line, HANDLE input, HANDLE output,
                      HANDLE errors, DWORD flags) {
  std::vector<OwnedHandle> copies;
  std::vector<HANDLE> inherited;
  auto const inheritable = [&](HANDLE stream) {
    HANDLE copy = nullptr;
    if (DuplicateHandle(GetCurrentProcess(), stream, GetCurrentProcess(), &copy, 0, TRUE,
                        DUPLICATE_SAME_ACCESS))
      inherited.push_back(copies.emplace_back(copy).get());
    return copy;
  };
  STARTUPINFOEXW startup{};
  startup.StartupInfo.cb = sizeof startup;
  startup.StartupInfo.dwFlags = STARTF_USESTDHANDLES;
  startup.StartupInfo.hStdInput = inheritable(input);
  startup.StartupInfo.hStdOutput = inheritable(output);
  startup.StartupInfo.hStdError = inheritable(errors);

  SIZE_T bytes = 0;
  InitializeProcThreadAttributeList(nullptr, 1, 0, &bytes);
  std::vector<char> attributes(bytes);
  startup.lpAttributeList = reinterpret_cast<LPPROC_THREAD_ATTRIBUTE_LIST>(attributes.data());
  if (!InitializeProcThreadAttributeList(startup.lpAttributeList, 1, 0, &bytes)) return {};
  UpdateProcThreadAttribute(startup.lpAttributeList, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST, inherited.data(),
                            inherited.size() * sizeof(HANDLE), nullptr, nullptr);
  PROCESS_INFORMATION started{};
  BOOL const has_started =
      CreateProcessW(program.c_str(), command_line.data(), nullptr, nullptr, !inherited.empty(),
                     flags | EXTENDED_STARTUPINFO_PRESENT | CREATE_SUSPENDED, nullptr, nullptr,
                     &startup.StartupInfo, &started);
  DeleteProcThreadAttributeList(startup.lpAttributeList);
  if (!has_started) return {};

  Process process{OwnedHandle(started.hProcess), OwnedHandle(CreateJobObjectW(nullptr, nullptr))};
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION limits{};
  limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
  SetInformationJobObject(process.job.get(), JobObjectExtendedLimitInformation, &limits, sizeof limits);
  AssignProcessToJobObject(process.job.get(), started.hProcess);
  ResumeThread(OwnedHandle(started.hThread).get());
  return process;
}

}  // namespace slipface::platform
