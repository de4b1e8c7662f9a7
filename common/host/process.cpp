#include "host/process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>

#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::host {

Finished run_program(std::vector<std::string> arguments, const std::optional<std::string>& input) {
  // An ordinary user's PATH lacks sbin, where modinfo and dkms are.
  if (const std::string in_sbin = "/sbin/" + arguments[0]; access(in_sbin.c_str(), X_OK) == 0)
    arguments[0] = in_sbin;
  std::vector<char*> pointers;
  pointers.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) pointers.push_back(argument.data());
  pointers.push_back(nullptr);

  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) return {false, system_reason(errno)};
  const Descriptor reader(ends[0]);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO})
    posix_spawn_file_actions_adddup2(&actions, ends[1], stream);
  // A file in memory, unlike a pipe, takes all the input before the program has read any.
  const Descriptor source(input ? memfd_create("input", MFD_CLOEXEC) : -1);
  if (input && write_all(source, *input) && lseek(source.get(), 0, SEEK_SET) == 0)
    posix_spawn_file_actions_adddup2(&actions, source.get(), STDIN_FILENO);
  posix_spawn_file_actions_addclosefrom_np(&actions, STDERR_FILENO + 1);
  pid_t child = 0;
  const int error = posix_spawnp(&child, pointers[0], &actions, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (error != 0) return {false, arguments[0] + " is not installed"};

  std::string output;
  std::array<char, 4096> chunk{};
  for (ssize_t count = 0; (count = read(reader.get(), chunk.data(), chunk.size())) > 0;)
    output.append(chunk.data(), static_cast<size_t>(count));
  int status = 0;
  waitpid(child, &status, 0);
  return {WIFEXITED(status) && WEXITSTATUS(status) == 0, std::string(trimmed(output))};
}

}  // namespace vgac::host
