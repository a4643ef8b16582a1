@ The second-stage loader. The boot ROM copies these 256 bytes to RAM, checks the CRC that the build puts in the last
@ four, and runs them. They map the flash with the plain 03h read, which every serial flash knows.
  .syntax unified
  .thumb

  .equ SSI, 0x18000000
  .equ CTRLR0, 0x00
  .equ CTRLR1, 0x04
  .equ SSIENR, 0x08
  .equ BAUDR, 0x14
  .equ RX_SAMPLE_DLY, 0xf0
  .equ SPI_CTRLR0, 0xf4
  .equ VTOR, 0xe000ed08

  @ 50 MHz once the core runs at 200, which is the most that the Pico's flash allows for 03h.
  .equ CLOCK_DIVIDER, 4
  .equ WORD_FRAMES_EEPROM_READ, (31 << 16) | (3 << 8)
  .equ READ_03H_WITH_24_BIT_ADDRESS, (0x03 << 24) | (2 << 8) | (6 << 2)

  .macro set_ssi register, value
  ldr r0, =\value
  ldr r1, =SSI + \register
  str r0, [r1]
  .endm

  .section .boot2, "ax"
  set_ssi SSIENR, 0
  set_ssi BAUDR, CLOCK_DIVIDER
  set_ssi RX_SAMPLE_DLY, 1
  set_ssi CTRLR0, WORD_FRAMES_EEPROM_READ
  set_ssi SPI_CTRLR0, READ_03H_WITH_24_BIT_ADDRESS
  set_ssi CTRLR1, 0
  set_ssi SSIENR, 1

  ldr r0, =vectors
  ldr r1, =VTOR
  str r0, [r1]
  ldm r0, {r0, r1}
  msr msp, r0
  bx r1
  .ltorg
  .org 256
