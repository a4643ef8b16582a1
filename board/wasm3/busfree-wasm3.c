#include "busfree-wasm3.h"

#include <stddef.h>

// For the locals and operands of Wasm functions.
#ifndef BUSFREE_WASM_STACK_BYTES
#define BUSFREE_WASM_STACK_BYTES (16 * 1024)
#endif

static M3Result outcome(const Busfree *firmware) { return firmware->stopping ? m3Err_trapAbort : m3Err_none; }

static m3ApiRawFunction(read32) {
  m3ApiReturnType(uint32_t);
  m3ApiGetArg(uint32_t, address);
  Busfree *firmware = _ctx->userdata;
  *raw_return = firmware->read32(firmware, address);
  return outcome(firmware);
}

static m3ApiRawFunction(write32) {
  m3ApiGetArg(uint32_t, address);
  m3ApiGetArg(uint32_t, value);
  Busfree *firmware = _ctx->userdata;
  firmware->write32(firmware, address, value);
  return outcome(firmware);
}

M3Result busfree_load(Busfree *firmware, const uint8_t *wasm, uint32_t bytes) {
  firmware->environment = m3_NewEnvironment();
  if (firmware->environment) firmware->runtime = m3_NewRuntime(firmware->environment, BUSFREE_WASM_STACK_BYTES, NULL);
  if (!firmware->runtime) return m3Err_mallocFailed;

  IM3Module module;
  M3Result error = m3_ParseModule(firmware->environment, &module, wasm, bytes);
  if (error) return error;
  error = m3_LoadModule(firmware->runtime, module);
  if (error) {
    m3_FreeModule(module);
    return error;
  }
  firmware->memory = m3_GetMemory(firmware->runtime, &firmware->memory_bytes, 0);

  error = m3_LinkRawFunctionEx(module, "mmio", "read32", "i(i)", read32, firmware);
  if (!error) error = m3_LinkRawFunctionEx(module, "mmio", "write32", "v(ii)", write32, firmware);
  // Left to itself, wasm3 would translate a function and allocate for it at its first call, with a host waiting.
  if (!error) error = m3_CompileModule(module);
  if (!error) error = m3_RunStart(module);
  if (!error) error = m3_FindFunction(&firmware->poll, firmware->runtime, "poll");
  return error;
}

M3Result busfree_call(Busfree *firmware, const char *name) {
  IM3Function function;
  M3Result error = m3_FindFunction(&function, firmware->runtime, name);
  return error ? error : m3_CallV(function);
}

M3Result busfree_boot(Busfree *firmware) { return busfree_call(firmware, "boot"); }

M3Result busfree_poll(Busfree *firmware) { return m3_CallV(firmware->poll); }

void busfree_free(Busfree *firmware) {
  m3_FreeRuntime(firmware->runtime);
  m3_FreeEnvironment(firmware->environment);
  firmware->runtime = NULL;
  firmware->environment = NULL;
  firmware->memory = NULL;
}
