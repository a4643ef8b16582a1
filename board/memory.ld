/* The Pico's 2 MiB of flash, and the RP2040's 264 KiB of RAM. */
MEMORY {
  FLASH (rx) : ORIGIN = 0x10000000, LENGTH = 2048K
  /* wasm-rt.h and the port's DMA driver count on this origin. */
  LINEAR (rw) : ORIGIN = 0x20000000, LENGTH = 192K
  RAM (rwx) : ORIGIN = 0x20030000, LENGTH = 60K
  STACK (rw) : ORIGIN = 0x2003f000, LENGTH = 12K
}

ENTRY(reset)

__linear_start = ORIGIN(LINEAR);
__linear_end = ORIGIN(LINEAR) + LENGTH(LINEAR);
__stack_limit = ORIGIN(STACK);
__stack_top = ORIGIN(STACK) + LENGTH(STACK);

SECTIONS {
  .boot : {
    KEEP(*(.boot2))
    KEEP(*(.vectors))
    *(.rodata.data_segment_*)
  } > FLASH

  /* A miss in the flash cache stops the core for 2 us. Whatever times the bus or moves blocks runs from RAM. */
  .ram : ALIGN(4) {
    __ram_start = .;
    *(.text.hot_*)
    *libgcc.a:*(.text*)
    *(.rodata* .data*)
    . = ALIGN(4);
  } > RAM AT > FLASH
  __ram_end = ADDR(.ram) + SIZEOF(.ram);
  __ram_image = LOADADDR(.ram);

  .text : { *(.text*) } > FLASH

  .bss (NOLOAD) : ALIGN(16) {
    __bss_start = .;
    *(.bss* COMMON)
    . = ALIGN(16);
    __bss_end = .;
  } > RAM

  /DISCARD/ : { *(.ARM.exidx*) }
}
