/* The layout of every board's image. The board's own script gives FLASH and RAM. */
ENTRY(on_reset)

SECTIONS {
  .text : {
    KEEP(*(.vectors))
    *(.text .text.* .rodata .rodata.*)
    . = ALIGN(8);
  } > FLASH
  /* Room for a key, on a board that holds one. */
  .fleet : { KEEP(*(.fleet)) } > FLASH

  /* The stack comes first, so that an overflow is a fault and cannot spoil a result. */
  .stack (NOLOAD) : {
    stack_bottom = .;
    . += stack_size;
    stack_top = .;
  } > RAM
  .data : {
    data_start = .;
    *(.data .data.*)
    data_end = .;
  } > RAM AT > FLASH
  data_in_flash = LOADADDR(.data);
  .bss (NOLOAD) : {
    bss_start = .;
    *(.bss .bss.* COMMON)
    bss_end = .;
  } > RAM

  .init_array : { KEEP(*(.init_array*)) } > FLASH
  ASSERT(SIZEOF(.init_array) == 0, "nothing here runs the constructors of C++ globals")
  /DISCARD/ : { *(.ARM.exidx* .ARM.extab*) }
}
