/* As camgate_abi::memory. */
MEMORY { ROM : ORIGIN = 64K, LENGTH = 1K }

ENTRY(_boot)
SECTIONS {
    .text : { KEEP(*(.boot)) *(.text .text.* .rodata .rodata.* .srodata .srodata.*) } > ROM
    /DISCARD/ : { *(.eh_frame .init .trap .trap.*) }
}
