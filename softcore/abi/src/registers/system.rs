//! The core's own peripherals.

use super::{group, registers};

registers! {
    group::SYSTEM, group::USB - 1;
    /// Read: the low half of the microsecond clock.
    TIME_LOW: 16,
    /// Read: its high half.
    TIME_HIGH: 16,
}
