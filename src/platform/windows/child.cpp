#include "platform/child.hpp"

#include <array>

#include "platform/windows/api.hpp"

namespace slipface::platform {
namespace {

/// As the C library's parser takes it apart again: backslashes are doubled only before a quote.
std::wstring quoted_argument(std::wstring_view word) {
  std::wstring text = L"\"";
  std::size_t backslashes = 0;
  for (wchar_t const letter : word) {
    if (letter == L'"') text.append(backslashes + 1, L'\\');
    backslashes = letter == L'\\' ? backslashes + 1 : 0;
    text += letter;
  }
  return text.append(backslashes, L'\\') + L'"';
}

struct Pipe {
  OwnedHandle reading, writing;
};

Pipe make_pipe() {
  HANDLE reading = nullptr;
  HANDLE writing = nullptr;
  CreatePipe(&reading, &writing, nullptr, 1U << 16U);
  return {OwnedHandle(reading), OwnedHandle(writing)};
}

}  // namespace

struct Child::Handles {
  OwnedHandle input, output;
  Process process;
};

std::optional<Child> Child::start(Path const& program, std::vector<std::string> const& arguments) {
  // Only a real program will do, since Windows hands a batch file's arguments to a shell.
  Path file = program;
  if (lstrcmpiW(widened(file.extension().string()).c_str(), L".exe") != 0) file += ".exe";
  if (!file.has_parent_path()) file = find_on_path(file.string());
  std::wstring const name = file.for_system();
  std::wstring command_line = quoted_argument(name);
  for (std::string const& argument : arguments) command_line += L" " + quoted_argument(widened(argument));

  Pipe input = make_pipe();
  Pipe output = make_pipe();
  // Away from our console it outlasts a Ctrl-C, while this program finishes its frame.
  Process process = start_process(name, command_line, input.reading.get(), output.writing.get(),
                                  GetStdHandle(STD_ERROR_HANDLE), CREATE_NO_WINDOW);
  if (!process.handle) return std::nullopt;
  Child child;
  child.handles_ = std::make_shared<Handles>(
      Handles{std::move(input.writing), std::move(output.reading), std::move(process)});
  return child;
}

void Child::write(std::string_view bytes) {
  DWORD sent = 0;
  while (!bytes.empty() &&
         WriteFile(handles_->input.get(), bytes.data(), static_cast<DWORD>(bytes.size()), &sent, nullptr))
    bytes.remove_prefix(sent);
}

bool Child::receive() {
  std::array<char, 1 << 16> bytes{};
  DWORD count = 0;
  has_ended_ =
      !ReadFile(handles_->output.get(), bytes.data(), static_cast<DWORD>(bytes.size()), &count, nullptr);
  unread_.append(bytes.data(), count);
  return !has_ended_;
}

Path program_folder() { return Path(narrowed(file_of_module(nullptr))).parent_path(); }

}  // namespace slipface::platform
