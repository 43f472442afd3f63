#include "unseen/expose.h"

void survey_calls(struct pass *pass) { (void)pass; }

void expose_arguments(struct pass *pass) { (void)pass; }
