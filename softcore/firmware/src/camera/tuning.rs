//! Which tuning the pipeline has: the sensor's own, or one from the host.

use camgate_abi::protocol::Status;
use camgate_abi::tuning::LAYOUT;
use zerocopy::IntoBytes;

use super::Camera;

impl Camera<'_> {
    pub(super) fn store_tuning(&mut self, piece: u8, words: [u32; 2]) -> Result<(), Status> {
        let place = self.stored_tuning.as_mut_bytes().as_chunks_mut::<8>().0.get_mut(usize::from(piece));
        place.ok_or(Status::OutOfRange)?.copy_from_slice(words.as_bytes());
        Ok(())
    }

    /// A `layout` of 0 stands for the sensor's own.
    #[inline(never)]
    pub(super) fn use_tuning(&mut self, layout: u8, checksum: u32) -> Result<(), Status> {
        let profile = self.sensor.as_ref().ok_or(Status::NoSensor)?.raw_profile().ok_or(Status::Unsupported)?;
        match layout {
            0 => self.pipeline.tune(&camgate_routing::built_in_tuning(profile)),
            LAYOUT if checksum == self.stored_tuning.checksum() => self.pipeline.tune(&self.stored_tuning),
            LAYOUT => return Err(Status::OutOfRange),
            _ => return Err(Status::Unsupported),
        }
        // The black level is part of the route.
        self.restart_stream();
        Ok(())
    }
}
