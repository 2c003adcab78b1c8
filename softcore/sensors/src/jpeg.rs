//! A sensor's own JPEG: its quantiser, and how fast its bytes leave.

use crate::arithmetic::{divide_up, scale_up};
use crate::{Error, Limits, Plan};

/// OmniVision's quantiser register counts sixteenths of the standard tables, and a scale counts 256ths.
pub(crate) const SCALE_STEP: u16 = 16;
/// Both chips' reset value.
pub(crate) const USUAL_QUANTISER: u8 = 12;
/// Bytes in a line or packet, on a chip that lets them be chosen.
pub(crate) const LINE_BYTES: u16 = 1024;

/// The register's nearest value to a scale.
pub(crate) fn quantiser(scale: u16) -> u8 {
    /// The finest that public drivers set by themselves.
    const FINEST: u16 = 2;
    const COARSEST: u16 = 63;
    (scale.saturating_add(SCALE_STEP / 2) / SCALE_STEP).clamp(FINEST, COARSEST) as u8
}

impl Plan {
    /// Divides the parallel port's clock, by an even number so that PCLK stays square. The chip's FIFO is small, so
    /// PCLK is as fast as is allowed and of use.
    pub(crate) fn divide_jpeg_clock(&mut self, port_khz: u32, most: u32, limits: &Limits) -> Result<(), Error> {
        /// Two bytes for each pixel, 30 times a second, would carry the picture uncompressed.
        const USEFUL_BYTES_PER_PIXEL_SECOND: u32 = 60;
        /// The most that camgate's boards take.
        const FASTEST_PCLK_HZ: u32 = 54_000_000;
        let useful = self.width() * self.height() * USEFUL_BYTES_PER_PIXEL_SECOND;
        let allowed = limits.jpeg_bytes_per_second.min(useful).min(FASTEST_PCLK_HZ);
        self.pclk_divider = 2 * divide_up(port_khz * 1000, 2 * allowed);
        self.jpeg_bytes_per_second = divide_up(port_khz * 1000, self.pclk_divider);
        if self.pclk_divider <= most { Ok(()) } else { Err(Error::TooFast) }
    }

    /// Puts it on as many lanes as the board keeps up with. If even one is too fast, packets are made so short that
    /// the gaps between them bring the rate down.
    pub(crate) fn send_jpeg_on_lanes(&mut self, lane_mbps: u32, limits: &Limits) -> Result<(), Error> {
        /// D-PHY's least intervals around a burst, with a clock that stops, come to this time and these bit times.
        const GAP_NS: u32 = 825;
        const GAP_BITS: u32 = 82;
        const HEADER_AND_CHECKSUM_BITS: u32 = 48;
        const PACKET_STEP: u32 = 16;
        /// Unconfirmed: Linux goes no lower than 160.
        const SHORTEST_PACKET: u32 = 64;
        let (lane_rate, allowed) = (lane_mbps * (1_000_000 / 8), limits.jpeg_bytes_per_second);
        let lanes = if limits.lanes >= 2 && 2 * lane_rate <= allowed { 2 } else { 1 };
        self.send_on_lanes(lanes, lane_mbps);
        (self.line_bytes, self.jpeg_bytes_per_second) = (LINE_BYTES, u32::from(lanes) * lane_rate);
        if lane_rate > allowed {
            let gap_bytes = (GAP_NS * lane_mbps / 1000 + GAP_BITS + HEADER_AND_CHECKSUM_BITS) / 8;
            let longest = scale_up(allowed, gap_bytes, lane_rate - allowed).saturating_sub(1);
            let bytes = longest.min(LINE_BYTES.into()) / PACKET_STEP * PACKET_STEP;
            if bytes < SHORTEST_PACKET {
                return Err(Error::TooFast);
            }
            (self.line_bytes, self.jpeg_bytes_per_second) =
                (bytes as u16, scale_up(lane_rate, bytes, bytes + gap_bytes));
        }
        Ok(())
    }
}
