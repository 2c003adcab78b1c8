//! Blocking transfers, for tests.

use super::transfer::descriptor;
use super::{Completion, Host, Setup, Speed, Status, TransferId};
use crate::{SECOND, Time};

const PATIENCE: Time = SECOND;

/// A simulation with a [`Host`] in it. Every wait gives up after a simulated second.
pub trait Rig {
    /// Advances the simulation a little.
    fn tick(&mut self);

    /// Its host.
    fn host(&mut self) -> &mut Host;

    /// Lets time pass.
    fn run_for(&mut self, time: Time) {
        let end = self.host().now() + time;
        while self.host().now() < end {
            self.tick();
        }
    }

    /// Waits for the end of the attachment, reset or suspension.
    fn wait_until_ready(&mut self) -> Result<Speed, Status> {
        let end = self.host().now() + PATIENCE;
        while !self.host().is_ready() && self.host().now() < end {
            self.tick();
        }
        if self.host().is_ready() { Ok(self.host().speed()) } else { Err(Status::NoResponse) }
    }

    /// Waits for a transfer, and cancels it if it takes too long.
    fn finish(&mut self, id: TransferId) -> Completion {
        let end = self.host().now() + PATIENCE;
        loop {
            if let Some(completion) = self.host().take(id) {
                return completion;
            }
            if self.host().now() >= end {
                assert!(self.host().cancel(id), "the transfer's completion was already taken");
            }
            self.tick();
        }
    }

    /// A control transfer from the device.
    fn control_in(&mut self, setup: Setup) -> Result<Vec<u8>, Status> {
        let id = self.host().control(setup, &[]);
        self.finish(id).result()
    }

    /// A control transfer to the device.
    fn control_out(&mut self, setup: Setup, data: &[u8]) -> Result<(), Status> {
        let id = self.host().control(setup, data);
        self.finish(id).result().map(drop)
    }

    /// A bulk transfer from the device.
    fn read(&mut self, endpoint: u8, length: usize) -> Result<Vec<u8>, Status> {
        let id = self.host().bulk_in(endpoint, length);
        self.finish(id).result()
    }

    /// Gives a device that was just reset an address and configuration 1, whose descriptors it returns.
    fn enumerate(&mut self) -> Result<Vec<u8>, Status> {
        const ADDRESS: u8 = 0x2B;
        self.wait_until_ready()?;
        self.control_in(Setup::get_descriptor(descriptor::DEVICE, 0, 64))?;
        self.control_out(Setup::set_address(ADDRESS), &[])?;
        let configuration = self.control_in(Setup::get_descriptor(descriptor::CONFIGURATION, 0, u16::MAX))?;
        self.control_out(Setup::set_configuration(1), &[])?;
        Ok(configuration)
    }
}
