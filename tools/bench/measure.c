/* measure SECONDS OUTPUT COMMAND...: runs a command for at most that long, and writes its times and
 * memory to OUTPUT as JSON. A child's peak memory includes its parent's at the fork, so the parent
 * must be far smaller than Python. */
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "programs/histogram.h"

enum { SAMPLE_NS = 10 * 1000 * 1000 };

static double seconds(struct timeval time) {
  return (double)time.tv_sec + (double)time.tv_usec / 1e6;
}

static double seconds_since(uint64_t start) { return (double)(now_ns() - start) / 1e9; }

static double resident_mib(pid_t process) {
  char text[128];
  snprintf(text, sizeof text, "/proc/%d/statm", process);
  FILE *file = fopen(text, "r");
  if (!file) return 0;
  char *resident = fgets(text, sizeof text, file);
  fclose(file);
  if (!resident) return 0;
  (void)strtol(text, &resident, 10);
  return (double)(strtol(resident, NULL, 10) * sysconf(_SC_PAGESIZE)) / (1 << 20);
}

static pid_t launch(char **command, const sigset_t *mask) {
  pid_t child = fork();
  if (child != 0) return child;
  sigprocmask(SIG_SETMASK, mask, NULL);
  execvp(command[0], command);
  perror(command[0]);
  _exit(127);
}

int main(int argc, char **argv) {
  FILE *output = argc > 3 ? fopen(argv[2], "we") : NULL;
  if (!output) {
    fputs("usage: measure SECONDS WRITABLE-FILE COMMAND...\n", stderr);
    return 2;
  }
  sigset_t exited, mask;
  sigemptyset(&exited);
  sigaddset(&exited, SIGCHLD);
  sigprocmask(SIG_BLOCK, &exited, &mask);
  uint64_t start = now_ns();
  pid_t child = launch(argv + 3, &mask);
  if (child < 0) {
    perror("fork");
    return 2;
  }

  int status;
  struct rusage usage;
  fputs("{\"memory\": [[0, 0]", output);
  while (wait4(child, &status, WNOHANG, &usage) == 0) {
    if (sigtimedwait(&exited, NULL, &(struct timespec){.tv_nsec = SAMPLE_NS}) > 0) continue;
    double resident = resident_mib(child);
    if (resident > 0) fprintf(output, ", [%.3f, %.1f]", seconds_since(start), resident);
    if (seconds_since(start) > strtod(argv[1], NULL)) {
      fprintf(stderr, "not finished after %s s\n", argv[1]);
      kill(child, SIGKILL);
    }
  }
  fprintf(output, "], \"wall_s\": %.6f, \"cpu_s\": %.6f, \"peak_mib\": %.3f}\n",
          seconds_since(start), seconds(usage.ru_utime) + seconds(usage.ru_stime),
          (double)usage.ru_maxrss / 1024);
  if (fclose(output) != 0) return 2;
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
