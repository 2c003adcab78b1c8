//! How deep the stack has been.

const PAINT: u32 = 0x57AC_C0DE;
/// Left alone below the painter's own frame.
const MARGIN_BYTES: usize = 64;

unsafe extern "C" {
    /// riscv-rt's names for the stack's lowest address and for its top.
    static mut __estack: u32;
    static __sstack: u32;
}

/// The stack's room, in bytes.
pub fn room() -> usize {
    (&raw const __sstack).addr() - (&raw const __estack).addr()
}

/// Marks the part of the stack that is not in use.
#[inline(never)]
pub fn paint() {
    let here = 0_u32;
    let limit = core::hint::black_box(&raw const here).addr() - MARGIN_BYTES;
    let mut word = &raw mut __estack;
    while word.addr() < limit {
        // SAFETY: the word is inside the stack's room and below every live frame.
        unsafe { word.write_volatile(PAINT) };
        word = word.wrapping_add(1);
    }
}

/// The most that has been used since `paint`, in bytes.
pub fn used() -> usize {
    let mut word = &raw const __estack;
    // SAFETY: the search ends at the latest in this function's own frame, which is inside the stack.
    while unsafe { word.read_volatile() } == PAINT {
        word = word.wrapping_add(1);
    }
    (&raw const __sstack).addr() - word.addr()
}
