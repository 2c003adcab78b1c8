MEMORY { ROM : ORIGIN = ROM_START, LENGTH = ROM_END - ROM_START }

ENTRY(_boot)
SECTIONS {
    .text : { KEEP(*(.boot)) *(.text .text.* .rodata .rodata.* .srodata .srodata.*) } > ROM
    /DISCARD/ : { *(.eh_frame .init .trap .trap.*) }
}
