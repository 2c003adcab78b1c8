MEMORY { RAM : ORIGIN = 0, LENGTH = RAM_BYTES }

REGION_ALIAS("REGION_TEXT", RAM);
REGION_ALIAS("REGION_RODATA", RAM);
REGION_ALIAS("REGION_DATA", RAM);
REGION_ALIAS("REGION_BSS", RAM);
REGION_ALIAS("REGION_HEAP", RAM);
REGION_ALIAS("REGION_STACK", RAM);

SECTIONS { /DISCARD/ : { *(.eh_frame) } }
INCLUDE link.x

/* The core halts where another would trap. */
_dispatch_exception = abort;
_dispatch_core_interrupt = abort;

ASSERT(SIZEOF(.data) == 0, "A restart finds the RAM as it was left, so every static must start as zero.");
