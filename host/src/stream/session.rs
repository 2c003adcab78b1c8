//! Starts a stream, and stops it when dropped.

use std::sync::atomic::Ordering;

use camgate_abi::protocol::{ANY, Command, Operation, Request, Status, Stream, StreamState};

use super::Config;
use super::inbox::Inbox;
use crate::error::listed;
use crate::info::known;
use crate::uvc::descriptors::Streaming;
use crate::uvc::probe::Probe;
use crate::vendor::refusal;
use crate::{Camera, Error, ErrorKind, Format, Result, Sensor, Source};

/// The hold on a camera's video interfaces.
pub struct Session<'a> {
    pub camera: &'a Camera,
    claimed: bool,
}

impl<'a> Session<'a> {
    pub fn start(camera: &'a Camera, config: &Config) -> Result<(Self, Inbox)> {
        if config.size.is_some_and(|(width, height)| width == 0 || height == 0) {
            return Err(Error::new(ErrorKind::Invalid, "a picture's width and height cannot be 0"));
        }
        if camera.streaming.swap(true, Ordering::AcqRel) {
            return Err(Error::new(ErrorKind::Busy, "the camera is already streaming; drop that stream first"));
        }
        let mut session = Self { camera, claimed: false };
        let transport = &*camera.vendor.transport;
        let is_idle = matches!(session.status()?.0, StreamState::Stopped | StreamState::Failed);
        // The kernel would let us take the interface from under a running program.
        if !is_idle && transport.has_other_driver() {
            return Err(Error::new(ErrorKind::Busy, "another program is streaming from the camera; close it first"));
        }
        transport.claim()?;
        session.claimed = true;
        // This ends any stream that a killed program left behind, and starts the data toggles afresh on both sides.
        transport.clear_halt()?;
        camera.set(&config.settings)?;
        let prepared = session.prepare(config)?;

        let offered = Streaming::read(transport)?;
        let indices = offered.indices(Format::from_code(prepared.format), (prepared.width, prepared.height));
        let probe = Probe::negotiate(transport, indices, prepared.interval_us)?;
        let (inbox, sink) = Inbox::new();
        transport.start_reading(probe.read_length(offered.packet_bytes)?, sink)?;
        probe.commit(transport)?;
        Ok((session, inbox))
    }

    pub fn status(&self) -> Result<(StreamState, Stream)> {
        let stream: Stream = self.camera.vendor.record(Request::Stream, 0)?;
        Ok((known(StreamState::from_code, stream.state, "stream state")?, stream))
    }

    fn prepare(&self, config: &Config) -> Result<Stream> {
        let (width, height) = config.size.unwrap_or_default();
        let command = Command {
            operation: Operation::Prepare.code(),
            first: config.source.map_or(ANY, Source::code),
            second: config.format.map_or(ANY, Format::code),
            target: width.into(),
            value: height.into(),
            ..Command::default()
        };
        match self.camera.vendor.run(command)? {
            Ok(_) => Ok(self.status()?.1),
            Err(status) => Err(self.explain(config, status)?),
        }
    }

    /// Why a mode was refused, with what the camera offers instead.
    fn explain(&self, config: &Config, status: Status) -> Result<Error> {
        let wish = [
            config.source.map(|source| source.to_string()),
            config.size.map(|(width, height)| format!("at {width}x{height}")),
            config.format.map(|format| format!("as {format}")),
        ];
        let doing = wish.into_iter().flatten().fold("stream".to_owned(), |text, part| text + " " + &part);
        let all = self.camera.modes()?;
        let modes: Vec<_> = all.iter().filter(|mode| config.source.is_none_or(|it| it == mode.source)).collect();
        let offer = match status {
            _ if modes.is_empty() && self.camera.info()?.sensor == Sensor::None => {
                return Ok(refusal(Status::NoSensor, &doing));
            }
            _ if modes.is_empty() => {
                format!("this camera's sources are {}", listed(all.iter().map(|mode| mode.source)))
            }
            Status::BadFormat => format!("the formats are {}", listed(modes.iter().flat_map(|mode| &mode.formats))),
            Status::BadSize => {
                let sizes = listed(modes.iter().map(|mode| format!("{}x{}", mode.width, mode.height)));
                format!("the sizes are {sizes}, or a window of even size that fits inside")
            }
            _ => return Ok(refusal(status, &doing)),
        };
        Ok(Error::new(ErrorKind::Invalid, format!("cannot {doing}: {offer}")))
    }
}

impl Drop for Session<'_> {
    fn drop(&mut self) {
        let transport = &self.camera.vendor.transport;
        if self.claimed {
            // libusb wants no transfer pending when a halt is cleared. A camera that has gone needs no stopping.
            transport.stop_reading();
            transport.clear_halt().ok();
            transport.release();
        }
        self.camera.streaming.store(false, Ordering::Release);
    }
}
