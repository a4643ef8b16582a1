// The binding as a Node-API addon. Its other side is host-sim/engines/wasm3/engine.ts.
#define NAPI_VERSION 8
#include <node_api.h>
#include <stdlib.h>
#include <string.h>

#include "busfree-wasm3.h"

typedef struct {
  Busfree firmware;
  // Of the call that is running.
  napi_env env;
  napi_value read32, write32;
  uint8_t wasm[];
} Instance;

// What the function throws stays pending while the interpreter unwinds, and then comes out of `boot` or `poll`.
static uint32_t call_back(Instance *instance, napi_value function, size_t count, uint32_t address, uint32_t value) {
  napi_env env = instance->env;
  napi_handle_scope scope;
  napi_value arguments[2], result;
  int32_t word = 0;
  napi_open_handle_scope(env, &scope);
  napi_create_int32(env, (int32_t)address, &arguments[0]);
  napi_create_int32(env, (int32_t)value, &arguments[1]);
  instance->firmware.stopping = napi_call_function(env, function, function, count, arguments, &result) != napi_ok;
  if (!instance->firmware.stopping) napi_get_value_int32(env, result, &word);
  napi_close_handle_scope(env, scope);
  return (uint32_t)word;
}

static uint32_t read32(Busfree *firmware, uint32_t address) {
  Instance *instance = (Instance *)firmware;
  return call_back(instance, instance->read32, 1, address, 0);
}

static void write32(Busfree *firmware, uint32_t address, uint32_t value) {
  Instance *instance = (Instance *)firmware;
  call_back(instance, instance->write32, 2, address, value);
}

static napi_value fail(napi_env env, const char *message) {
  napi_throw_error(env, "WASM3", message);
  return NULL;
}

static void finalize(napi_env env, void *instance, void *hint) {
  busfree_free(instance);
  free(instance);
}

// load(wasm): the linear memory, an ArrayBuffer that also stands for the instance and keeps it alive.
static napi_value load(napi_env env, napi_callback_info info) {
  size_t count = 1, bytes;
  napi_value argument, memory;
  void *wasm;
  napi_get_cb_info(env, info, &count, &argument, NULL, NULL);
  if (napi_get_buffer_info(env, argument, &wasm, &bytes) != napi_ok) return fail(env, "the module is no buffer");
  Instance *instance = calloc(1, sizeof(Instance) + bytes);
  if (!instance) return fail(env, m3Err_mallocFailed);
  Busfree *firmware = &instance->firmware;
  firmware->read32 = read32;
  firmware->write32 = write32;
  M3Result error = busfree_load(firmware, memcpy(instance->wasm, wasm, bytes), bytes);
  if (!error && (napi_create_external_arraybuffer(env, firmware->memory, firmware->memory_bytes, NULL, NULL, &memory) ||
                 napi_wrap(env, memory, instance, finalize, NULL, NULL))) {
    error = "Node cannot share the module's memory";
  }
  if (!error) return memory;
  finalize(env, instance, NULL);
  return fail(env, error);
}

// boot(memory, read32, write32) and poll(memory, read32, write32).
static napi_value run(napi_env env, napi_callback_info info, M3Result (*entry)(Busfree *)) {
  size_t count = 3;
  napi_value arguments[3];
  Instance *instance;
  napi_get_cb_info(env, info, &count, arguments, NULL, NULL);
  if (napi_unwrap(env, arguments[0], (void **)&instance) != napi_ok) return fail(env, "the instance is closed");
  instance->env = env;
  instance->read32 = arguments[1];
  instance->write32 = arguments[2];
  instance->firmware.stopping = false;
  M3Result error = entry(&instance->firmware);
  instance->env = NULL;
  return error && !instance->firmware.stopping ? fail(env, error) : NULL;
}

static napi_value boot(napi_env env, napi_callback_info info) { return run(env, info, busfree_boot); }

static napi_value poll(napi_env env, napi_callback_info info) { return run(env, info, busfree_poll); }

// close(memory) frees the instance now. One that is in the middle of a call is left to the garbage collector.
static napi_value close_instance(napi_env env, napi_callback_info info) {
  size_t count = 1;
  napi_value memory;
  Instance *instance;
  napi_get_cb_info(env, info, &count, &memory, NULL, NULL);
  if (napi_unwrap(env, memory, (void **)&instance) != napi_ok || instance->env) return NULL;
  if (napi_detach_arraybuffer(env, memory) != napi_ok) return NULL;
  napi_remove_wrap(env, memory, NULL);
  finalize(env, instance, NULL);
  return NULL;
}

NAPI_MODULE_INIT() {
  const napi_property_descriptor functions[] = {
      {.utf8name = "load", .method = load},
      {.utf8name = "boot", .method = boot},
      {.utf8name = "poll", .method = poll},
      {.utf8name = "close", .method = close_instance},
  };
  napi_define_properties(env, exports, sizeof functions / sizeof *functions, functions);
  return exports;
}
