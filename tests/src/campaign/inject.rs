//! Makes a mishap happen.

use anyhow::{Result, ensure};
use camgate_abi::protocol::{Command, Operation};
use camgate_models::usb::{Fault, Rig, Setup as UsbSetup};
use camgate_models::{MS, Time};

use super::{Campaign, Mishap};
use crate::Direct;

/// Far longer than the firmware takes to find a sensor again.
const LONGEST_I2C_UPSET: Time = 2000 * MS;

impl Campaign {
    /// Returns when the mishap is over, unless only the sensor can tell.
    pub(super) fn inject(&mut self, mishap: Mishap) -> Result<Option<Time>> {
        let camera = &mut self.camera;
        match mishap {
            Mishap::Sensor(upset) => {
                camera.board.sensor.inject(upset);
                return Ok(None);
            }
            Mishap::I2c(upset) => {
                camera.board.sensor.inject(upset);
                let read = Command { operation: Operation::ReadRegister.code(), ..Command::default() };
                let deadline = camera.board.now() + LONGEST_I2C_UPSET;
                let goes_on = |camera: &Direct| -> Result<bool> {
                    ensure!(camera.board.now() < deadline, "the firmware never came through {upset:?}");
                    Ok(camera.board.sensor.upset_over().is_none())
                };
                while goes_on(camera)? && camera.command(read)?.is_ok() {}
                // If its own check of the sensor met the upset, the firmware answers only once it has found it again.
                while goes_on(camera)? {
                    camera.run_for(MS / 10);
                }
                let _ = camera.command(read)?;
                return Ok(None);
            }
            Mishap::RuntPulse => camera.board.runt_pulse(),
            Mishap::Usb(fault @ (Fault::Pause(time) | Fault::Suspend(time))) => {
                camera.board.host.inject(fault);
                camera.run_for(time);
                ensure!(camera.wait_until_ready().is_ok(), "the bus never resumed");
            }
            Mishap::Usb(Fault::Reset) => {
                camera.board.phy().into_iter().for_each(|phy| phy.abort_register_write(self.random.u32(..4)));
                camera.board.host.inject(Fault::Reset);
                camera.run_for(MS);
                camera.configure()?;
                self.start_stream()?;
            }
            Mishap::Usb(fault) => {
                // Some faults need a control transfer, and one abandons it. The next must be right.
                camera.board.host.inject(fault);
                let request = UsbSetup::get_descriptor(1, 0, 18);
                let (first, second) = (camera.control_in(request), camera.control_in(request));
                ensure!(second.as_ref().is_ok_and(|reply| reply.len() == 18), "a request ended as {second:?}");
                ensure!(
                    first == second || matches!(fault, Fault::AbandonControl { .. }),
                    "a request ended as {first:?}"
                );
            }
        }
        Ok(Some(self.camera.board.now()))
    }
}
