/* The case to check. It comes from the environment, so that one verifier serves every case. */
hidden byte input[1024];
#define READ_CASE c_code {                                                                         \
  char *text = getenv("MODEL_CASE");                                                               \
  for (int n = 0; *text; n++) input[n] = strtol(text, &text, 10);                                  \
}
