//! The kernel's verdict, from its log.

use anyhow::{Result, ensure};

use crate::guest::Guest;
use crate::webcam::Webcam;

const SUBJECTS: [&str; 6] = ["usb 1-", "usb usb1-port", "uvc", "video", "WARNING:", "BUG:"];
const HARMLESS: [&str; 10] = [
    "Linux video capture interface",
    "registered new interface driver",
    "-speed USB device number",
    "SetAddress Request",
    "New USB device",
    ": Product: camgate",
    ": Manufacturer: camgate",
    ": SerialNumber: ",
    "Found UVC 1.10 device camgate",
    "USB disconnect",
];

// Our own lines in the log, each followed by the virtual hub's port.
const UNPLUGGING: &str = "test-linux: unplugging port ";
const UNPLUGGED: &str = "test-linux: unplugged port ";

/// Fails on any line about USB or video that a faultless camera would not cause.
pub fn kernel_log(guest: &Guest) -> Result<()> {
    let log = guest.run("dmesg")?;
    let complaints = complaints(&log);
    ensure!(complaints.is_empty(), "the kernel complains:\n{}", complaints.join("\n"));
    Ok(())
}

/// Marks in the log when `unplug` runs, since a read that meets the cut cable is no fault of the camera.
pub fn while_unplugging<T>(webcam: &Webcam, unplug: impl FnOnce() -> Result<T>) -> Result<T> {
    let mark = |text| webcam.guest.run(&format!("echo '{text}{}' >/dev/kmsg", webcam.port));
    mark(UNPLUGGING)?;
    let result = unplug();
    let marked = mark(UNPLUGGED);
    result.and_then(|value| marked.map(|_| value))
}

/// What vhci_hcd and usbfs say of a transfer submitted to a port that has just lost its device. -19 is ENODEV.
fn is_about_a_cut_cable(message: &str, port: usize) -> bool {
    message.strip_prefix(&format!("usb 1-{}: ", port + 1)).is_some_and(|text| {
        text == format!("enqueue for inactive port {port}") || text == "usbfs: usb_submit_urb returned -19"
    })
}

fn complaints(log: &str) -> Vec<&str> {
    let mut ports_being_unplugged = Vec::new();
    let mut complaints = Vec::new();
    for line in log.lines().skip_while(|line| !line.contains("usbcore")) {
        let message = line.split_once("] ").map_or(line, |(_time, message)| message);
        let port_after = |mark| message.strip_prefix(mark).and_then(|port| port.parse::<usize>().ok());
        ports_being_unplugged.extend(port_after(UNPLUGGING));
        ports_being_unplugged.retain(|&port| Some(port) != port_after(UNPLUGGED));
        let has_any = |parts: &[&str]| parts.iter().any(|part| line.contains(part));
        let is_excused = ports_being_unplugged.iter().any(|&port| is_about_a_cut_cable(message, port));
        if has_any(&SUBJECTS) && !has_any(&HARMLESS) && !is_excused {
            complaints.push(line);
        }
    }
    complaints
}

#[cfg(test)]
mod tests {
    use super::*;

    const BEGIN: &str = "test-linux: unplugging port 0";
    const END: &str = "test-linux: unplugged port 0";
    const ENQUEUE: &str = "usb 1-1: enqueue for inactive port 0";
    const SUBMIT: &str = "usb 1-1: usbfs: usb_submit_urb returned -19";

    #[track_caller]
    fn assert_complaints(messages: &[&str], expected: &[&str]) {
        let stamped = |message: &&str| format!("[   71.204518] {message}");
        let log: Vec<_> = ["usbcore: registered new device driver usb"].iter().chain(messages).map(stamped).collect();
        assert_eq!(complaints(&log.join("\n")), expected.iter().map(stamped).collect::<Vec<_>>());
    }

    #[test]
    fn a_read_may_meet_the_cable_as_it_is_cut() {
        assert_complaints(&[BEGIN, ENQUEUE, SUBMIT, "usb 1-1: USB disconnect, device number 2", SUBMIT, END], &[]);
    }

    #[test]
    fn the_same_messages_fail_at_any_other_moment() {
        assert_complaints(&[ENQUEUE, SUBMIT], &[ENQUEUE, SUBMIT]);
        assert_complaints(&[ENQUEUE, SUBMIT, BEGIN, END], &[ENQUEUE, SUBMIT]);
        assert_complaints(&[BEGIN, END, ENQUEUE, SUBMIT], &[ENQUEUE, SUBMIT]);
    }

    #[test]
    fn another_device_port_error_or_message_fails_even_then() {
        for message in [
            "usb 1-2: enqueue for inactive port 1",
            "usb 1-2: usbfs: usb_submit_urb returned -19",
            "usb 1-11: usbfs: usb_submit_urb returned -19",
            "usb 1-1: enqueue for inactive port 1",
            "usb 1-1: usbfs: usb_submit_urb returned -12",
            "usb 1-1: usbfs: usb_submit_urb returned -190",
            "usb 1-1: device descriptor read/64, error -19",
        ] {
            assert_complaints(&[BEGIN, message, END], &[message]);
        }
    }

    #[test]
    fn each_of_two_boards_has_its_own_moment() {
        let (begin, end) = ("test-linux: unplugging port 1", "test-linux: unplugged port 1");
        let second = "usb 1-2: enqueue for inactive port 1";
        assert_complaints(&[BEGIN, begin, ENQUEUE, second, END, second, SUBMIT, end], &[SUBMIT]);
    }
}
