//! A board driven straight from the host model, so that a run depends on its seed alone.

use std::collections::VecDeque;

use anyhow::{Context, Result, anyhow, ensure};
use camgate_abi::controls::Control;
use camgate_abi::names::{Format, Source};
use camgate_abi::payload;
use camgate_abi::protocol::{Command, Meter, Operation, Outcome, Reading, Request, Status, Stream, StreamState};
use camgate_abi::protocol::{MAXIMUM_REPLY_BYTES, STREAMING_INTERFACE};
use camgate_models::usb::{self, Rig, Setup, TransferId};
use camgate_models::{MS, SECOND, Time, US};
use camgate_sim::board::{self, SimulatedBoard};
use zerocopy::{FromBytes, IntoBytes};

const VENDOR_IN: u8 = 0xC0;
const VENDOR_OUT: u8 = 0x40;
const CLASS_OUT: u8 = 0x21;
const SET_CUR: u8 = 0x01;
const COMMIT: u16 = 0x0200;
const COMMIT_BYTES: usize = 26;
const QUEUED_READS: usize = 4;

/// What the video endpoint sent between two frame boundaries.
#[derive(Clone, Debug, Default)]
pub struct UsbFrame {
    /// The payloads without their headers.
    pub data: Vec<u8>,
    /// It had an end-of-frame flag, no error flag and no failed transfer. Its length is not considered.
    pub is_good: bool,
    /// The flags of its last header.
    pub flags: u8,
    /// Its presentation time, as a time since power-up.
    pub began: Time,
    /// When its last payload was through.
    pub ended: Time,
}

/// A configured camera and its board.
pub struct Direct {
    /// The board.
    pub board: SimulatedBoard,
    /// Its configuration descriptor.
    pub configuration: Vec<u8>,
    reads: VecDeque<TransferId>,
    partial: Option<UsbFrame>,
    frames: VecDeque<UsbFrame>,
    tag: u16,
}

fn failed(status: usb::Status) -> anyhow::Error {
    anyhow!("a control transfer ended as {status:?}")
}

impl Rig for Direct {
    fn tick(&mut self) {
        self.board.tick();
        while let Some(done) = self.reads.front().and_then(|&read| self.board.host.take(read)) {
            self.reads.pop_front();
            if matches!(done.status, usb::Status::Reset | usb::Status::Stalled) {
                self.partial = None;
            } else {
                self.reads.push_back(self.board.host.bulk_in(payload::ENDPOINT, payload::MAXIMUM_BYTES));
                self.assemble(&done);
            }
        }
    }

    fn host(&mut self) -> &mut usb::Host {
        &mut self.board.host
    }
}

impl Direct {
    /// Powers a board up and configures it.
    pub fn start(setup: board::Setup) -> Result<Self> {
        let board = SimulatedBoard::new(setup)?;
        let (reads, frames) = Default::default();
        let mut direct = Self { board, configuration: Vec::new(), reads, partial: None, frames, tag: 0 };
        direct.configure()?;
        Ok(direct)
    }

    /// Enumerates the camera, as after every bus reset.
    pub fn configure(&mut self) -> Result<()> {
        self.cancel_reads();
        self.configuration =
            self.enumerate().map_err(failed).with_context(|| format!("{:?}", self.board.violations()))?;
        Ok(())
    }

    fn assemble(&mut self, done: &usb::Completion) {
        let header = done.data.first_chunk::<{ payload::HEADER_BYTES }>().filter(|_| done.status == usb::Status::Done);
        let Some(&[_, flags, a, b, c, d, ..]) = header else {
            return self.partial.iter_mut().for_each(|frame| frame.is_good = false);
        };
        if let Some(unfinished) = self.partial.take_if(|frame| (frame.flags ^ flags) & payload::FRAME_ID != 0) {
            self.frames.push_back(UsbFrame { is_good: false, ..unfinished });
        }
        let began = self.board.time_of(u32::from_le_bytes([a, b, c, d]));
        let frame = self.partial.get_or_insert_with(|| UsbFrame { is_good: true, began, ..UsbFrame::default() });
        frame.data.extend(&done.data[payload::HEADER_BYTES..]);
        (frame.flags, frame.ended) = (flags, done.time);
        frame.is_good &= flags & payload::ERROR == 0;
        self.frames.extend(self.partial.take_if(|_| flags & payload::END_OF_FRAME != 0));
    }

    /// The reply to a vendor request, as a list of records.
    pub fn records<T: FromBytes>(&mut self, request: Request) -> Result<Vec<T>> {
        let setup = Setup::new(VENDOR_IN, request.code(), self.tag, 0, MAXIMUM_REPLY_BYTES as u16);
        let reply = self.control_in(setup).map_err(failed)?;
        Ok(reply.chunks_exact(size_of::<T>()).filter_map(|bytes| T::read_from_bytes(bytes).ok()).collect())
    }

    /// The reply to a vendor request, as one record.
    pub fn record<T: FromBytes>(&mut self, request: Request) -> Result<T> {
        self.records(request)?.pop().with_context(|| format!("the reply to {request} is too short"))
    }

    /// A meter's value.
    pub fn meter(&mut self, meter: Meter) -> Result<u32> {
        let readings: Vec<Reading> = self.records(Request::Readings)?;
        Ok(readings.iter().find(|reading| reading.meter == u32::from(meter.code())).map_or(0, |reading| reading.value))
    }

    /// Hands the firmware a command, without waiting for it.
    pub fn submit(&mut self, command: Command) -> Result<()> {
        self.tag = self.tag.wrapping_add(1);
        let setup = Setup::new(VENDOR_OUT, Request::Submit.code(), self.tag, 0, size_of::<Command>() as u16);
        self.control_out(setup, command.as_bytes()).map_err(failed)
    }

    /// Has the firmware run a command. The outer error is about USB.
    pub fn command(&mut self, command: Command) -> Result<Result<i32, Status>> {
        self.submit(command)?;
        let deadline = self.board.now() + SECOND;
        loop {
            let Outcome { status, value } = self.record(Request::Outcome)?;
            match Status::from_code(status as u8).context("an unknown status")? {
                Status::Pending => ensure!(self.board.now() < deadline, "{command:?} never ended"),
                Status::Done => return Ok(Ok(value)),
                refusal => return Ok(Err(refusal)),
            }
            self.run_for(100 * US);
        }
    }

    /// Sets a control.
    pub fn set(&mut self, control: Control, value: i32) -> Result<()> {
        let command = Command {
            operation: Operation::SetControl.code(),
            target: control.code().into(),
            value,
            ..Command::default()
        };
        self.command(command)?.map(drop).map_err(|status| anyhow!("{control} = {value} is refused: {status}"))
    }

    /// Keeps reads queued on the video endpoint, from which [`Direct::next_frame`] gives the frames.
    pub fn start_reading(&mut self) {
        while self.reads.len() < QUEUED_READS {
            self.reads.push_back(self.board.host.bulk_in(payload::ENDPOINT, payload::MAXIMUM_BYTES));
        }
    }

    /// Cancels the reads, and forgets what they brought.
    pub fn cancel_reads(&mut self) {
        for read in std::mem::take(&mut self.reads) {
            self.board.host.cancel(read);
            self.finish(read);
        }
        self.partial = None;
        self.frames.clear();
    }

    /// Stops the stream.
    pub fn stop(&mut self) -> Result<()> {
        self.cancel_reads();
        self.control_out(Setup::clear_halt(payload::ENDPOINT), &[]).map_err(failed)
    }

    /// Starts a stream in place of any other. A size of zero is the camera's choice.
    pub fn stream(&mut self, source: Source, format: Format, (width, height): (u16, u16)) -> Result<Stream> {
        self.stop()?;
        let (operation, first, second) = (Operation::Prepare.code(), source.code(), format.code());
        let prepare =
            Command { operation, first, second, target: width.into(), value: height.into(), ..Command::default() };
        self.command(prepare)?
            .map_err(|status| anyhow!("{source} as {format} at {width}x{height} is refused: {status}"))?;
        let stream = self.status()?;
        // A prepared stream takes the place of what the commit chooses.
        self.send_commit([0; COMMIT_BYTES]).map(|()| stream)
    }

    /// Starts a stream as a UVC program does: by the descriptors' indices, and an interval in units of 100 ns.
    pub fn commit(&mut self, format_index: u8, frame_index: u8, interval: u32) -> Result<()> {
        self.stop()?;
        let mut commit = [0; COMMIT_BYTES];
        commit[2..4].copy_from_slice(&[format_index, frame_index]);
        commit[4..8].copy_from_slice(&interval.to_le_bytes());
        self.send_commit(commit)
    }

    fn send_commit(&mut self, commit: [u8; COMMIT_BYTES]) -> Result<()> {
        self.start_reading();
        let setup = Setup::new(CLASS_OUT, SET_CUR, COMMIT, STREAMING_INTERFACE.into(), COMMIT_BYTES as u16);
        self.control_out(setup, &commit).map_err(failed)
    }

    /// The stream that is prepared or running.
    pub fn status(&mut self) -> Result<Stream> {
        self.record(Request::Stream)
    }

    /// The next frame, good or not, if one ends within this time.
    pub fn next_frame(&mut self, patience: Time) -> Option<UsbFrame> {
        let deadline = self.board.now() + patience;
        while self.frames.is_empty() && self.board.now() < deadline {
            self.tick();
        }
        self.frames.pop_front()
    }

    /// The next frame that has the settings as they now are. It must be good.
    pub fn settled_frame(&mut self) -> Result<UsbFrame> {
        let deadline = self.board.now() + 3 * SECOND;
        let stream = loop {
            let stream = self.status()?;
            if stream.state == StreamState::Running.code() {
                break stream;
            }
            ensure!(
                stream.state != StreamState::Failed.code() && self.board.now() < deadline,
                "it never settled: {stream:?}"
            );
            self.run_for(MS);
        };
        loop {
            let frame = self.next_frame(SECOND + 2 * Time::from(stream.interval_us) * US).context("no frame came")?;
            if frame.began >= self.board.time_of(stream.settled_at) {
                ensure!(frame.is_good, "a damaged frame of {} bytes came", frame.data.len());
                return Ok(frame);
            }
        }
    }

    /// What the sensor sent as this frame, if the model still has it.
    pub fn sent(&self, frame: &UsbFrame) -> Option<&camgate_models::Frame> {
        self.board.sensor.frames().iter().rfind(|sent| sent.start <= frame.began + US)
    }
}
