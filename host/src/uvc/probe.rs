//! Probe and commit (UVC 1.1, section 4.3.1.1).

use camgate_abi::protocol::STREAMING_INTERFACE;
use zerocopy::little_endian::{U16, U32};
use zerocopy::{FromBytes, FromZeros, Immutable, IntoBytes};

use crate::transport::{Setup, Transport};
use crate::{Error, Result};

const SET_CUR: u8 = 0x01;
const GET_CUR: u8 = 0x81;
const VS_PROBE_CONTROL: u8 = 1;
const VS_COMMIT_CONTROL: u8 = 2;
/// 64 reads of this length are 8 MiB, half of what Linux lets all programs queue.
const LONGEST_PAYLOAD: usize = 128 * 1024;

#[derive(FromBytes, IntoBytes, Immutable)]
#[repr(C)]
pub struct Probe {
    hint: U16,
    format_index: u8,
    frame_index: u8,
    /// In units of 100 ns.
    frame_interval: U32,
    compression_and_delay: [u8; 10],
    maximum_frame_bytes: U32,
    maximum_payload_bytes: U32,
    clock_and_framing: [u8; 8],
}

fn setup(request: u8, control: u8) -> Setup {
    let value = u16::from_be_bytes([control, 0]);
    Setup { kind: Setup::CLASS_TO_INTERFACE, request, value, index: STREAMING_INTERFACE.into() }
}

impl Probe {
    /// Proposes a stream, and returns the camera's answer.
    pub fn negotiate(
        transport: &dyn Transport,
        (format_index, frame_index): (u8, u8),
        interval_us: u32,
    ) -> Result<Self> {
        let frame_interval = interval_us.saturating_mul(10).into();
        let wish = Self { format_index, frame_index, frame_interval, ..Self::new_zeroed() };
        transport.control_out(setup(SET_CUR, VS_PROBE_CONTROL), wish.as_bytes())?;
        let answer = transport.control_in(setup(GET_CUR, VS_PROBE_CONTROL), size_of::<Self>() as u16)?;
        Self::read_from_bytes(&answer).map_err(|_| Error::nonsense("too short an answer to the UVC probe"))
    }

    /// The length of a read that holds any one payload. Part of a packet at its end could overflow.
    pub fn read_length(&self, packet_bytes: usize) -> Result<usize> {
        match self.maximum_payload_bytes.get() as usize {
            bytes @ 1..=LONGEST_PAYLOAD => Ok(bytes.next_multiple_of(packet_bytes)),
            bytes => Err(Error::nonsense(format!("a payload size of {bytes} bytes (the limit is {LONGEST_PAYLOAD})"))),
        }
    }

    /// Starts the stream.
    pub fn commit(&self, transport: &dyn Transport) -> Result<()> {
        Ok(transport.control_out(setup(SET_CUR, VS_COMMIT_CONTROL), self.as_bytes())?)
    }
}
