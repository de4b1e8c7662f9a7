#include "host/process.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "libvgac/base/file.hpp"
#include "libvgac/base/text.hpp"

namespace vgac::host {

Finished run_program(std::vector<std::string> arguments, const std::optional<std::string>& input,
                     unsigned most_seconds) {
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
  // A file in memory, unlike a pipe, takes all the input before the program has read any.
  const Descriptor source(input ? memfd_create("input", MFD_CLOEXEC) : -1);
  const bool has_source = input && write_all(source, *input) && lseek(source.get(), 0, SEEK_SET) == 0;
  const std::string absence = arguments[0] + " is not installed";
  const pid_t parent = getpid();
  const pid_t child = fork();
  if (child == 0) {
    // Our other threads may hold any lock, so there are only system calls here.
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent) _exit(1);
    alarm(most_seconds);
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) dup2(ends[1], stream);
    if (has_source) dup2(source.get(), STDIN_FILENO);
    closefrom(STDERR_FILENO + 1);
    execvp(pointers[0], pointers.data());
    write_all(Descriptor(STDERR_FILENO), absence);
    _exit(1);
  }
  const int cause = errno;
  close(ends[1]);
  if (child < 0) return {false, system_reason(cause)};

  std::string output;
  std::array<char, 4096> chunk{};
  for (ssize_t count = 0; (count = read(reader.get(), chunk.data(), chunk.size())) > 0;)
    output.append(chunk.data(), static_cast<size_t>(count));
  int status = 0;
  waitpid(child, &status, 0);
  return {WIFEXITED(status) && WEXITSTATUS(status) == 0, std::string(trimmed(output))};
}

}  // namespace vgac::host
