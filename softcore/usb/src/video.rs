//! The video endpoint, which the gateware feeds.

use camgate_registers::{Registers, usb};

/// The endpoint's packet size at either speed.
pub const fn packet_bytes(high_speed: bool) -> u16 {
    if high_speed { 512 } else { 64 }
}

/// Empties the FIFO and sends frames, from the first that begins a microsecond later.
///
/// While an earlier frame is still being sent, a new one is dropped unless `reserve_bytes` are free. Give the frame's
/// size where frames come faster than the bus carries them, so that whole ones are skipped, and otherwise zero.
pub fn start(registers: &mut impl Registers, bytes_per_pixel: u8, reserve_bytes: u32) {
    let most = (1 << usb::RESERVE.bits) - 1;
    stop(registers);
    registers.write(usb::BYTES_PER_PIXEL, bytes_per_pixel.into());
    registers.write(usb::RESERVE, reserve_bytes.div_ceil(usb::RESERVE_UNIT).min(most) as u16);
    registers.write(usb::STREAM, 1);
}

/// Empties the FIFO and takes no more frames. A bus reset does the same.
pub fn stop(registers: &mut impl Registers) {
    registers.write(usb::STREAM, 0);
}

/// Whether frames are taken.
pub fn is_streaming(registers: &mut impl Registers) -> bool {
    registers.read(usb::STREAMING) != 0
}

/// Ends a halt, empties the FIFO and makes DATA0 the next packet. A running stream goes on with a whole frame.
///
/// [`Bus`](crate::Bus) does this for CLEAR_FEATURE. The class must do it for SET_INTERFACE and SET_CONFIGURATION.
pub fn flush(registers: &mut impl Registers) {
    let streaming = registers.read(usb::STREAMING);
    registers.write(usb::STREAM, streaming);
    registers.write(usb::HALT, 0);
}

/// What became of the frames that began while streaming. Each count wraps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    /// Good frames that the host has taken.
    pub sent: u8,
    /// Frames that came marked as damaged, and ended with the error bit.
    pub damaged: u8,
    /// Frames left out whole.
    pub dropped: u8,
    /// Frames that a full FIFO cut short, and that ended with the error bit.
    pub overflowed: u8,
}

/// Reads the counters.
pub fn counters(registers: &mut impl Registers) -> Counters {
    Counters {
        sent: registers.read(usb::FRAMES_SENT) as u8,
        damaged: registers.read(usb::FRAMES_DAMAGED) as u8,
        dropped: registers.read(usb::FRAMES_DROPPED) as u8,
        overflowed: registers.read(usb::FRAMES_OVERFLOWED) as u8,
    }
}
