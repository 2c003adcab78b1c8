//! The mock's endpoint 0: standard requests, UVC's probe and commit, and the vendor requests of docs/protocol.md.

use std::collections::BTreeMap;

use camgate_abi::controls::Control;
use camgate_abi::names::{Format, Sensor, Source};
use camgate_abi::protocol::{
    ANY, Calibration, Command, Identity, Meter, Mode, Operation, Outcome, Reading, Request, Setting, Status, Stream,
    StreamState,
};
use camgate_models::usb::Setup;
use zerocopy::{FromBytes, IntoBytes};

use super::video::PAYLOAD_BYTES;
use super::{descriptors, offers};

pub const SERIAL: &str = "E4681234";
/// 25 frames a second.
pub const INTERVAL_US: u32 = 40_000;

// `bmRequestType` and `bRequest`.
const GET_DESCRIPTOR: (u8, u8) = (0x80, 6);
const SET_CONFIGURATION: (u8, u8) = (0x00, 9);
const CLEAR_ENDPOINT_FEATURE: (u8, u8) = (0x02, 1);
const SET_CUR: (u8, u8) = (0x21, 0x01);
const GET_CUR: (u8, u8) = (0xA1, 0x81);
const SUBMIT: (u8, u8) = (0x40, 7);
const VENDOR_IN: u8 = 0xC0;

const VS_PROBE_CONTROL: u16 = 0x0100;
const VS_COMMIT_CONTROL: u16 = 0x0200;
const PROBE_BYTES: usize = 34;
const MAX_PAYLOAD_TRANSFER_SIZE: std::ops::Range<usize> = 22..26;

type Tamper = Box<dyn FnMut(Setup, &mut Vec<u8>) + Send>;

pub struct Device {
    pub product: &'static str,
    pub identity: Identity,
    /// With none, it stalls the requests that the first release lacks.
    pub board_name: Option<&'static str>,
    /// The one mode, as it is reported once committed.
    pub stream: Stream,
    /// With none, it stalls the request.
    pub calibration: Option<Calibration>,
    /// If there are any, the prepare command chooses the stream from them.
    pub modes: Vec<Mode>,
    /// Readings beyond the clock and the lost frames.
    pub meters: Vec<(Meter, u32)>,
    pub settings: Vec<Setting>,
    pub registers: BTreeMap<u32, u8>,
    pub payload_bytes: u32,
    pub frames_dropped: u32,
    pub frames_missed: u32,
    /// How far the clock moves each time that it is read.
    pub tick_us: u32,
    /// Changes each reply, after it has been cut to the length asked for.
    pub tamper: Tamper,
    pub is_streaming: bool,
    /// How often the host has asked for the stream's state since the commit.
    pub(super) times_asked: u64,
    time_us: u32,
    pub probe: Vec<u8>,
    /// The last command's tag and outcome, and whether it has yet been reported as pending.
    outcome: (u16, Outcome, bool),
}

impl Device {
    pub fn new(format: Format, width: u16, height: u16) -> Self {
        let setting = |control: Control, minimum, maximum, default| Setting {
            control: control.code().into(),
            minimum,
            maximum,
            default,
            value: default,
        };
        Self {
            product: "camgate",
            board_name: None,
            identity: Identity {
                magic: *b"CAMG",
                protocol: 1,
                release: [1, 2, 3],
                high_speed: 1,
                sensor: Sensor::Gc0329.code(),
                sensor_address: 0x31,
                ..Identity::default()
            },
            stream: Stream {
                state: StreamState::Running.code(),
                source: if format == Format::Yuyv { Source::Yuv } else { Source::Raw }.code(),
                format: format.code(),
                width,
                height,
                fields: 1,
                raw_bits: 8,
                interval_us: INTERVAL_US,
                ..Stream::default()
            },
            settings: vec![setting(Control::Exposure, 100, 33_000, 10_000), setting(Control::Mirror, 0, 1, 0)],
            calibration: None,
            modes: Vec::new(),
            meters: Vec::new(),
            registers: BTreeMap::new(),
            payload_bytes: PAYLOAD_BYTES as u32,
            frames_dropped: 0,
            frames_missed: 0,
            tick_us: 1,
            tamper: Box::new(|_, _| {}),
            is_streaming: false,
            times_asked: 0,
            time_us: 0,
            probe: vec![0; PROBE_BYTES],
            outcome: (0, Outcome::default(), false),
        }
    }

    /// The reply to a control transfer, or `None` to stall it.
    pub(super) fn control(&mut self, setup: Setup, data: &[u8]) -> Option<Vec<u8>> {
        let mut reply = Vec::new();
        match ((setup.kind, setup.request), setup.value) {
            (GET_DESCRIPTOR, value) => reply = descriptors::find(value, self.product, SERIAL)?,
            (SET_CONFIGURATION, 1) | (CLEAR_ENDPOINT_FEATURE, 0) => self.is_streaming = false,
            (SET_CUR, VS_PROBE_CONTROL) if data.len() == PROBE_BYTES => {
                self.probe = data.to_vec();
                self.probe[MAX_PAYLOAD_TRANSFER_SIZE].copy_from_slice(&self.payload_bytes.to_le_bytes());
            }
            (GET_CUR, VS_PROBE_CONTROL) => reply = self.probe.clone(),
            (SET_CUR, VS_COMMIT_CONTROL) if data == self.probe => (self.is_streaming, self.times_asked) = (true, 0),
            (SUBMIT, tag) => {
                let result = self.run(Command::read_from_bytes(data).ok()?);
                let status = result.err().unwrap_or(Status::Done).code().into();
                self.outcome = (tag, Outcome { status, value: result.unwrap_or(0) }, false);
            }
            ((VENDOR_IN, request), value) => reply = self.vendor(Request::from_code(request)?, value)?,
            _ => return None,
        }
        if setup.kind & 0x80 != 0 {
            reply.truncate(setup.length.into());
            (self.tamper)(setup, &mut reply);
        }
        Some(reply)
    }

    fn settings_from(&self, first: u16) -> Vec<u8> {
        let fitting = self.settings.iter().skip(first.into()).take(1024 / size_of::<Setting>());
        fitting.flat_map(|setting| setting.as_bytes().to_vec()).collect()
    }

    fn vendor(&mut self, request: Request, value: u16) -> Option<Vec<u8>> {
        let Stream { source, format, width, height, interval_us, .. } = self.stream;
        Some(match request {
            Request::Identity => self.identity.as_bytes().to_vec(),
            Request::Probes => Vec::new(),
            Request::Modes if !self.modes.is_empty() => self.modes.as_bytes().to_vec(),
            Request::Modes => {
                let formats = 1_u8.wrapping_shl(format.into());
                Mode { source, formats, reserved: 0, width, height, interval_us }.as_bytes().to_vec()
            }
            Request::Controls => self.settings_from(0),
            Request::MoreControls if self.board_name.is_some() => self.settings_from(value),
            Request::Board => format!("{:\0<32}", self.board_name?).into_bytes(),
            Request::Calibration => self.calibration?.as_bytes().to_vec(),
            Request::Readings => {
                self.time_us = self.time_us.wrapping_add(self.tick_us);
                let all = [
                    (Meter::Time, self.time_us),
                    (Meter::FramesDropped, self.frames_dropped),
                    (Meter::FramesMissed, self.frames_missed),
                ];
                let reading = |&(meter, value): &(Meter, u32)| Reading { meter: meter.code().into(), value };
                all.iter().chain(&self.meters).map(reading).collect::<Vec<_>>().as_bytes().to_vec()
            }
            Request::Stream => {
                self.times_asked += 1;
                let state = if self.is_streaming { self.stream.state } else { StreamState::Stopped.code() };
                Stream { state, ..self.stream }.as_bytes().to_vec()
            }
            Request::Outcome => {
                let (tag, outcome, was_pending) = &mut self.outcome;
                let only = |status: Status| Outcome { status: status.code().into(), value: 0 };
                match (*tag == value, std::mem::replace(was_pending, true)) {
                    (false, _) => only(Status::UnknownTag),
                    (true, false) => only(Status::Pending),
                    (true, true) => *outcome,
                }
                .as_bytes()
                .to_vec()
            }
            _ => return None,
        })
    }

    fn run(&mut self, Command { operation, first, second, target, value, .. }: Command) -> Result<i32, Status> {
        let Stream { source, format, width, height, .. } = self.stream;
        match Operation::from_code(operation).ok_or(Status::Unsupported)? {
            Operation::ReadRegister => Ok(self.registers.get(&target).copied().unwrap_or(0).into()),
            Operation::WriteRegister => {
                let register = self.registers.entry(target).or_default();
                *register = (*register & !first) | (value as u8 & first);
                Ok(0)
            }
            Operation::SetControl => {
                let setting = self.settings.iter_mut().find(|it| it.control == target).ok_or(Status::Unsupported)?;
                setting.value = value;
                Ok(value)
            }
            Operation::StoreTuning | Operation::UseTuning => Err(Status::Unsupported),
            Operation::Prepare if !self.modes.is_empty() => {
                offers::prepare(&self.modes, first, second, (target as u16, value as u16), &mut self.stream).map(|()| 0)
            }
            Operation::Prepare if ![ANY, source].contains(&first) => Err(Status::Unsupported),
            Operation::Prepare if ![ANY, format].contains(&second) => Err(Status::BadFormat),
            Operation::Prepare if ![(0, 0), (width.into(), height.into())].contains(&(target, value)) => {
                Err(Status::BadSize)
            }
            _ => Ok(0),
        }
    }
}
