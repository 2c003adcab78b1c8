//! The receiver as stand-alone Verilog.

use super::rx::{Csi2Rx, Limited};
use crate::verilog_named;

/// The module `csi2_rx`. Its ports, in `docs/csi2.md`, are stable, and the same for either number of lanes.
///
/// # Panics
/// Unless `lanes` is 1 or 2.
pub fn csi2_rx(lanes: usize) -> String {
    assert!(matches!(lanes, 1 | 2), "csi2_rx has 1 or 2 lanes, not {lanes}");
    verilog_named(Csi2Rx::new(lanes == 2, u16::BITS, Limited::EveryHeader), "csi2_rx")
}
