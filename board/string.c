// The two library functions that the compiler may call by itself.
#include <stddef.h>

void *memcpy(void *to, const void *from, size_t count) {
#pragma GCC unroll 8
  for (size_t i = 0; i < count; i++) ((char *)to)[i] = ((const char *)from)[i];
  return to;
}

void *memset(void *to, int value, size_t count) {
  for (size_t i = 0; i < count; i++) ((char *)to)[i] = value;
  return to;
}
