// Runs busfree's .wasm, unchanged, on the wasm3 interpreter. docs/porting.md shows how to use it.
#ifndef BUSFREE_WASM3_H
#define BUSFREE_WASM3_H

#include <stdbool.h>
#include <stdint.h>

#include "wasm3.h"

typedef struct Busfree Busfree;

struct Busfree {
  // The board supplies these two, and leaves the rest zero.
  uint32_t (*read32)(Busfree *firmware, uint32_t address);
  void (*write32)(Busfree *firmware, uint32_t address, uint32_t value);

  // Either function may set this, to end the call that is running with an error.
  bool stopping;

  // The module's linear memory, once it is loaded. It never moves.
  uint8_t *memory;
  uint32_t memory_bytes;

  IM3Environment environment;
  IM3Runtime runtime;
  IM3Function poll;
};

// Each gives NULL, or says what went wrong. `wasm` must stay where it is until `busfree_free`.
M3Result busfree_load(Busfree *firmware, const uint8_t *wasm, uint32_t bytes);
M3Result busfree_boot(Busfree *firmware);
M3Result busfree_poll(Busfree *firmware);
// Calls a further export of a port, which takes no arguments.
M3Result busfree_call(Busfree *firmware, const char *name);

// Also after a load that failed.
void busfree_free(Busfree *firmware);

#endif
