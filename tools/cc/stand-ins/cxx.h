/* C++ functions, written in C under their mangled names, so that building the runtime needs no C++
 * compiler. */
#ifndef TRICOLOR_CXX_H
#define TRICOLOR_CXX_H

/* Weak, because a program may define the function itself, as it may beside a shared library. */
#define CXX_FUNCTION(mangled) __asm__(mangled) __attribute__((weak, visibility("default")))

/* std::__throw_bad_alloc(), which both libstdc++ and libc++ have. */
_Noreturn void throw_bad_alloc(void) __asm__("_ZSt17__throw_bad_allocv");

#endif
