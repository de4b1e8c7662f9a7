#include "cli/process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>

#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::cli {

Finished run_program(std::vector<std::string> arguments) {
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

}  // namespace vgac::cli
