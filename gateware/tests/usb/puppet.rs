//! Works a device's pins by hand, for what the host model would never do. That model stands still meanwhile.

use camgate_bridge::Model;
use camgate_models::US;
use camgate_models::usb::Rig;

use crate::board::Kind;
use crate::device::Device;
use crate::support::Clocked;

/// Line states, as in an RX CMD: D+ is bit 0.
pub const SE0: u8 = 0b00;
pub const J: u8 = 0b01;
pub const K: u8 = 0b10;
pub const RX_ACTIVE: u8 = 0x10;
pub const RX_ERROR: u8 = 0x30;

pub struct Puppet {
    pub device: Device,
    pub address: u8,
    clocks: u64,
}

impl Puppet {
    pub fn new(kind: Kind) -> Self {
        let mut device = Device::enumerated(kind);
        device.run_for(5 * US);
        Self { address: device.host().address(), device, clocks: 0 }
    }

    fn model(&mut self) -> &mut Model {
        self.device.board().model()
    }

    fn set(&mut self, name: &str, value: impl Into<u64>) {
        let port = self.model().port(name);
        self.model().set(port, value);
    }

    pub fn get(&mut self, name: &str) -> u8 {
        let port = self.model().port(name);
        self.model().get(port) as u8
    }

    /// One clock of ULPI, in which the PHY's pins are as given. Returns the link's byte and STP.
    pub fn ulpi(&mut self, dir: bool, nxt: bool, data: u8) -> (u8, bool) {
        let link = (self.get("pins$data__out"), self.get("pins$stp") != 0);
        self.clocks += 1;
        self.set("microsecond", self.clocks.is_multiple_of(60));
        self.set("pins$dir", dir);
        self.set("pins$nxt", nxt);
        self.set("pins$data", data);
        Clocked::tick(self.model());
        link
    }

    pub fn rx_command(&mut self, command: u8) {
        self.ulpi(true, false, 0xFF);
        self.ulpi(true, false, command);
        self.ulpi(false, false, 0xFF);
    }

    /// A high-speed packet, with these RX CMDs after its bytes.
    pub fn send_then(&mut self, packet: &[u8], commands: &[u8]) {
        self.ulpi(true, true, 0xFF);
        packet.iter().for_each(|&byte| _ = self.ulpi(true, true, byte));
        commands.iter().for_each(|&command| _ = self.ulpi(true, false, command));
        self.ulpi(false, false, 0xFF);
    }

    pub fn send(&mut self, packet: &[u8]) {
        self.send_then(packet, &[]);
    }

    /// Takes whatever the link begins to send within this many clocks, from its command on.
    pub fn listen(&mut self, clocks: u32) -> Vec<u8> {
        if !(0..clocks).any(|_| self.ulpi(false, false, 0).0 != 0) {
            return Vec::new();
        }
        let is_stop = |puppet: &mut Self| puppet.get("pins$stp") != 0;
        let mut bytes = Vec::new();
        while !is_stop(self) {
            bytes.push(self.ulpi(false, true, 0).0);
            assert!(bytes.len() < 120_000, "no STP for 2 ms");
        }
        self.ulpi(false, false, 0);
        bytes
    }

    /// Holds the two pins in a state for some bit times. Returns whether the device drove them.
    pub fn hold(&mut self, line: u8, bits: u32) -> bool {
        self.set("pins$dp", line & J != 0);
        self.set("pins$dn", line & K != 0);
        let mut drove = false;
        for _ in 0..4 * bits {
            self.clocks += 1;
            self.set("fast_clock", false);
            self.set("microsecond", self.clocks % 48 < 2);
            self.model().evaluate();
            self.set("fast_clock", true);
            self.set("clock", self.clocks.is_multiple_of(2));
            self.model().evaluate();
            drove |= self.get("pins$dp__en") != 0;
        }
        drove
    }

    /// Puts symbols on the two pins, as `J`, `K` and `0`, and says whether the device answers.
    pub fn is_answered(&mut self, symbols: &str) -> bool {
        for symbol in symbols.chars() {
            self.hold([SE0, J, K]["0JK".find(symbol).unwrap()], 1);
        }
        self.hold(J, 60)
    }
}
