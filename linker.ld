/* The verifier's memory image. It has no static data to write: all state is in the arena that it
   maps at start-up, or on the stack. So the image is one segment, readable and executable. */
ENTRY(_start)

PHDRS {
  image PT_LOAD FILEHDR PHDRS FLAGS(5);
  stack PT_GNU_STACK FLAGS(6);
}

SECTIONS {
  . = 0x400000 + SIZEOF_HEADERS;
  /* Padding between functions would only be more bytes to prove. */
  .text : SUBALIGN(1) { *(.text .text.*) } :image
  /* Builds without `cargo xtask` are position independent; their tables of addresses are filled
     in by the linker and never written. */
  .rodata : { *(.rodata .rodata.* .data.rel.ro .data.rel.ro.* .got .got.*) } :image
  .data : { *(.data .data.* .bss .bss.*) } :image
  /DISCARD/ : { *(.eh_frame .eh_frame_hdr .gcc_except_table .gcc_except_table.* .note.* .comment) }
}

ASSERT(SIZEOF(.data) == 0, "the verifier may not have writable statics")
