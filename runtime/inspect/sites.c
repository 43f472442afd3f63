#include "inspect/sites.h"

#include "heap/heap.h"
#include "inspect/json.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct module {
  struct tri_site *sites;
  size_t count;
};
static struct vector modules; /* guarded by the heap lock */

void tri_rt_add_sites(struct tri_site *sites, size_t count) {
  lock_heap();
  PUSH(struct module, &modules, sites, count);
  unlock_heap();
}

/* The module may be about to be unloaded, so its counts and names are copied. */
static struct module copy_of(struct module module) {
  struct module copy = {calloc(module.count + 1, sizeof *module.sites), 0};
  for (size_t i = 0; copy.sites && i < module.count; i++) {
    struct tri_site site = module.sites[i];
    if (!site.count) continue;
    site.file = site.file ? strdup(site.file) : NULL;
    site.function = site.function ? strdup(site.function) : NULL;
    copy.sites[copy.count++] = site;
  }
  return copy;
}

void tri_rt_drop_sites(struct tri_site *sites) {
  lock_heap();
  FOR_EACH (struct module, module, &modules)
    if (module->sites == sites) *module = copy_of(*module);
  unlock_heap();
}

uint64_t tri_sites_total(bool reads) {
  uint64_t total = 0;
  lock_heap();
  FOR_EACH (struct module, module, &modules)
    for (struct tri_site *site = module->sites; site < module->sites + module->count; site++)
      if (!!site->is_read == reads) total += LOAD(&site->count, RELAXED);
  unlock_heap();
  return total;
}

static void write_site(FILE *out, const struct tri_site *site) {
  (void)fputs("\n    {\"file\": ", out);
  tri_json_write_string(out, site->file);
  (void)fputs(", \"function\": ", out);
  tri_json_write_string(out, site->function);
  (void)fprintf(out, ", \"line\": %u, \"column\": %u, \"kind\": \"%s\", \"count\": %" PRIu64 "}",
                site->line, site->column, site->is_read ? "read" : "write", site->count);
}

void tri_sites_write(FILE *out) {
  const char *separator = "";
  (void)fputc('[', out);
  lock_heap();
  FOR_EACH (struct module, module, &modules)
    for (struct tri_site *site = module->sites; site < module->sites + module->count; site++) {
      if (!site->count) continue;
      (void)fputs(separator, out);
      write_site(out, site);
      separator = ",";
    }
  unlock_heap();
  (void)fputc(']', out);
}
