//! Chips that have no driver, and whose IDs tell the user what was wired up.

use crate::registers::Register;
use crate::{Bus, Probe, Sensor, Status};

/// Where some chips keep their ID.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    address: u8,
    index_bytes: u8,
    register: Register,
}

const fn site(address: u8, index_bytes: u8, register: Register) -> Site {
    Site { address, index_bytes, register }
}

/// Those where no driver of some family looks.
pub(crate) const SITES: &[Site] =
    &[site(0x1A, 2, 0x0016), site(0x21, 1, 0x00), site(0x24, 2, 0x0000), site(0x3C, 1, 0xF0), site(0x60, 2, 0x300A)];

/// Each chip's I2C address, the IDs of its revisions, and its name, as public drivers have them.
const KNOWN: &[(u8, [u16; 2], &str)] = &[
    (0x1A, [0x0477; 2], "IMX477"),
    (0x1A, [0x0519; 2], "IMX519"),
    (0x1A, [0x0708; 2], "IMX708"),
    (0x21, [0x7660; 2], "OV7660"),
    (0x21, [0x7721; 2], "OV7725"),
    (0x21, [0x7740, 0x7742], "OV7740"),
    // Its ID has one byte.
    (0x21, [0x9B00, 0x9BFF], "GC0308"),
    (0x24, [0x01B0; 2], "HM01B0"),
    (0x24, [0x0360; 2], "HM0360"),
    (0x36, [0x5648; 2], "OV5648"),
    (0x3C, [0x2145; 2], "GC2145"),
    (0x3C, [0x3660; 2], "OV3660"),
    (0x3C, [0x5642; 2], "OV5642"),
    (0x3C, [0x5645; 2], "OV5645"),
    (0x60, [0x7750; 2], "OV7251"),
    (0x60, [0x9281; 2], "OV9281"),
];

/// The chip that gave this answer to a probe, if it is one of those known to have no driver.
pub fn name_of_stranger(probe: &Probe) -> Option<&'static str> {
    let fits = |&&(address, [first, last], _): &&(u8, [u16; 2], _)| {
        address == probe.address && (first..=last).contains(&probe.found_id)
    };
    KNOWN.iter().find(fits).filter(|_| probe.status == Status::WrongId.code()).map(|known| known.2)
}

/// Reports each site where something answers.
pub(crate) fn report(bus: &mut dyn Bus, report: &mut dyn FnMut(Probe)) {
    for &Site { address, index_bytes, register } in SITES {
        let mut id = [0; 2];
        // One byte at a time, with STOP before each read, suits every one of them.
        let outcome = (register..).zip(&mut id).try_for_each(|(register, byte)| {
            let index = register.to_be_bytes();
            bus.transfer(address, index.get(2 - usize::from(index_bytes)..).unwrap_or_default(), &mut [])?;
            bus.transfer(address, &[], core::slice::from_mut(byte))
        });
        if outcome.is_ok() {
            let (sensor, status) = (Sensor::None.code(), Status::WrongId.code());
            report(Probe { sensor, address, status, reserved: 0, found_id: u16::from_be_bytes(id), wanted_id: 0 });
        }
    }
}
