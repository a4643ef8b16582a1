/* All code runs from RAM, which is the interpreter's best case. */
MEMORY {
  FLASH (rx) : ORIGIN = 0x10000000, LENGTH = 2048K
  RAM (rwx) : ORIGIN = 0x20000000, LENGTH = 4096K
}

ENTRY(reset)

__stack_top = ORIGIN(RAM) + LENGTH(RAM);
__stack_limit = __stack_top - 1024K;

SECTIONS {
  .boot : { KEEP(*(.boot2)) KEEP(*(.vectors)) *(.start) *(.wasm) } > FLASH
  .ram : ALIGN(8) { __ram_start = .; *(.text* .rodata* .data*) . = ALIGN(8); __ram_end = .; } > RAM AT > FLASH
  __ram_image = LOADADDR(.ram);
  .bss (NOLOAD) : { __bss_start = .; *(.bss* COMMON) . = ALIGN(8); __bss_end = .; } > RAM
  /DISCARD/ : { *(.ARM.exidx*) }
}
