// A reference that travels through the kernel into an old object is seen, whichever call reads it.
// RUN: %tricc -O2 %s -o %t
// RUN: env TRICOLOR_OPTIONS=verify=1,stress=500 %run %t
#include "../Inputs/support.h"

#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/uio.h>

enum { WAYS = 4, APART = 1024 };

static Token **volatile old;
static int sockets[2], file;
static long way;

static void allocate_old(void) { old = tri_alloc((WAYS + 1) * APART * sizeof *old); }

static void transfer(void) {
  Token *volatile sent[2] = {NULL, new_token(way)}, *first;
  struct iovec parts[] = {{&first, sizeof first}, {&old[(way + 1) * APART], sizeof first}};
  struct mmsghdr message = {.msg_hdr = {.msg_iov = parts, .msg_iovlen = 2}};
  CHECK(write(way ? sockets[1] : file, (void *)sent, sizeof sent) == sizeof sent);
  if (way == 0) CHECK(preadv(file, parts, 2, lseek(file, 0, SEEK_CUR) - 16) == sizeof sent);
  if (way == 1) CHECK(readv(sockets[0], parts, 2) == sizeof sent);
  if (way == 2) CHECK(recvmsg(sockets[0], &message.msg_hdr, 0) == sizeof sent);
  if (way == 3) CHECK(recvmmsg(sockets[0], &message, 1, 0, NULL) == 1);
  CHECK(is_token(sent[1], way));
}

int main(void) {
  file = memfd_create("references", 0);
  CHECK(file >= 0 && socketpair(AF_UNIX, SOCK_DGRAM, 0, sockets) == 0);
  without_trace(allocate_old);
  collect_thoroughly();
  /* A major cycle would find the token anyway, so go on until a minor one has had its chance. */
  for (int round = 0; round < 10 * WAYS; round++) {
    way = round % WAYS;
    without_trace(transfer);
    allocate_through_a_cycle();
  }
  for (way = 0; way < WAYS; way++) CHECK(is_token(old[(way + 1) * APART], way));
  return 0;
}
