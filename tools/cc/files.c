#include "files.h"

#include "words.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

struct bytes map_file(const char *path) {
  struct stat status;
  /* To open a pipe and close it again would end its writer. */
  if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) return (struct bytes){0};
  int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return (struct bytes){0};
  size_t size = (size_t)status.st_size;
  void *at = mmap(NULL, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
  close(descriptor);
  return at == MAP_FAILED ? (struct bytes){0} : (struct bytes){at, size};
}

FILE *new_scratch_file(void) {
  int descriptor = memfd_create("tricolor-cc", 0);
  FILE *file = descriptor < 0 ? NULL : fdopen(descriptor, "w");
  if (!file) fail("cannot make a temporary file: %s", strerror(errno));
  return file;
}

char *scratch_path(FILE *file) {
  if (fflush(file) != 0) fail("cannot write a temporary file: %s", strerror(errno));
  return format("/proc/self/fd/%d", fileno(file));
}

int run_command(const char *const *command, FILE *output, FILE *errors) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  if (output) posix_spawn_file_actions_adddup2(&actions, fileno(output), STDOUT_FILENO);
  if (errors) posix_spawn_file_actions_adddup2(&actions, fileno(errors), STDERR_FILENO);
  (void)signal(SIGCHLD, SIG_DFL); /* if it is ignored, there is no status to wait for */
  pid_t child;
  int status,
      error = posix_spawn(&child, *command, &actions, NULL, (char *const *)command, environ);
  if (error) fail("cannot run %s: %s", *command, strerror(error));
  if (waitpid(child, &status, 0) != child)
    fail("cannot wait for %s: %s", *command, strerror(errno));
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
