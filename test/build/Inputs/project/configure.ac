AC_INIT([lists], [1])
AC_PROG_CC
AC_CHECK_HEADERS([gc.h gc/gc.h], [], [AC_MSG_ERROR([no header])])
AC_CHECK_LIB([gc], [GC_init], [], [AC_MSG_ERROR([no collector])])
AC_CHECK_FUNC([GC_no_such_call], [AC_MSG_ERROR([found a call that does not exist])])
AC_CHECK_FUNCS([memmove qsort strtol pthread_create], [], [AC_MSG_ERROR([lost a call])])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
