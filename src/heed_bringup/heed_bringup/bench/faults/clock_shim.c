/* Preloaded, this gives a process a wall clock of its own, which can be set while the process runs.
 * It differs from the machine's by the whole seconds in the 8-byte file that HEED_CLOCK_FILE names. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

/* A deadline after 2001 is by the wall clock: no machine has been up for so long. */
#define EARLIEST_WALL_TIME 1000000000

#define REAL(name) \
  static __typeof__(name) *real; \
  if (!real) real = dlsym(RTLD_NEXT, #name)

static const int64_t no_offset = 0;
static const volatile int64_t *offset = &no_offset;

__attribute__((constructor)) static void map_offset(void) {
  const char *path = getenv("HEED_CLOCK_FILE");
  int file = path ? open(path, O_RDONLY) : -1;
  if (file < 0) abort();
  offset = mmap(NULL, sizeof *offset, PROT_READ, MAP_SHARED, file, 0);
  if (offset == MAP_FAILED) abort();
  close(file);
}

int clock_gettime(clockid_t clock, struct timespec *now) {
  REAL(clock_gettime);
  int status = real(clock, now);
  if (clock == CLOCK_REALTIME) now->tv_sec += *offset;
  return status;
}

int gettimeofday(struct timeval *restrict now, void *restrict zone) {
  REAL(gettimeofday);
  int status = real(now, zone);
  now->tv_sec += *offset;
  return status;
}

static struct timespec unshifted(struct timespec deadline) {
  if (deadline.tv_sec > EARLIEST_WALL_TIME) deadline.tv_sec -= *offset;
  return deadline;
}

/* As in the kernel, setting the clock back makes a wait that is under way that much longer. */
#define WAIT(timed_out) \
  for (;;) { \
    int64_t before = *offset; \
    struct timespec until = unshifted(*deadline); \
    if (!(timed_out) || *offset >= before) return status; \
  }

int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *deadline) {
  REAL(pthread_cond_timedwait);
  int status;
  WAIT((status = real(condition, mutex, &until)) == ETIMEDOUT)
}

int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *deadline) {
  REAL(pthread_mutex_timedlock);
  int status;
  WAIT((status = real(mutex, &until)) == ETIMEDOUT)
}

int sem_timedwait(sem_t *semaphore, const struct timespec *deadline) {
  REAL(sem_timedwait);
  int status;
  WAIT((status = real(semaphore, &until)) && errno == ETIMEDOUT)
}
