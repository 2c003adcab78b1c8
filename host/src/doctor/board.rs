//! The links that need no stream.

use camgate_abi::protocol::{Probe, Request, Status};
use camgate_sensors::facts;

use super::{Finding, Link};
use crate::error::listed;
use crate::{Camera, Info, Input, Meter, Readings, Restart, Result, Sensor, SensorState};

const FIT_PULL_UPS: &str = "Fit 2.2 kΩ from each of SCL and SDA to the sensor's I/O supply. Many modules have none.";

fn slow_rise(nanoseconds: u32) -> String {
    format!("SCL takes about {:.0} µs to rise", f64::from(nanoseconds) / 1000.0)
}

pub fn firmware(info: &Info) -> Finding {
    let [major, minor, patch] = info.release;
    let seen = format!(
        "{major}.{minor}.{patch} for {} with {} input, started by {}",
        info.board_name, info.input, info.restart
    );
    if info.restart == Restart::PowerUp {
        return Finding::good(Link::Firmware, seen);
    }
    let advice = "This is a bug in camgate, or a sagging supply. Please report what ran before it.";
    Finding::warning(Link::Firmware, info.restart.name(), format!("{seen} (restart {})", info.restarts), advice)
}

pub fn usb(info: &Info) -> Finding {
    match (info.high_speed, info.has_high_speed) {
        (true, _) => Finding::good(Link::Usb, "high speed, 480 Mbit/s"),
        (false, false) => Finding::good(Link::Usb, "full speed, 12 Mbit/s, which is this board's fastest"),
        (false, true) => Finding::warning(
            Link::Usb,
            "full-speed",
            "full speed, 12 Mbit/s, on a board that can do 480",
            "Video will be small or slow. Try another cable or port, with no hub or isolator between.",
        ),
    }
}

pub fn probes(camera: &Camera) -> Result<Vec<Probe>> {
    camera.vendor.records(Request::Probes)
}

fn attempt(probe: &Probe) -> String {
    let sensor = Sensor::from_code(probe.sensor).map_or("a sensor", Sensor::name);
    format!("{sensor} at {:#04x}", probe.address)
}

pub fn sensor(info: &Info, probes: &[Probe], readings: &Readings, in_standby: bool) -> Finding {
    if info.sensor_state != SensorState::Ready {
        return missing(info, probes, readings);
    }
    let seen = format!("{} at I2C address {:#04x}", info.sensor, info.sensor_address);
    let count = |meter| readings.get(meter).unwrap_or(0);
    match (count(Meter::I2cErrors), count(Meter::SensorRecoveries)) {
        _ if in_standby => {
            Finding::broken(Link::Sensor, "standby", seen + ", in standby", "Run `camgate set standby=off`.")
        }
        _ if count(Meter::SlowSclRise) != 0 => {
            let seen = format!("{seen}; {}, so I2C has been slowed", slow_rise(count(Meter::SlowSclRise)));
            Finding::warning(Link::Sensor, "no-pull-ups", seen, FIT_PULL_UPS)
        }
        (0, 0) => Finding::good(Link::Sensor, seen),
        (errors, recoveries) => Finding::warning(
            Link::Sensor,
            "unsteady",
            format!("{seen}; since power-up, {errors} I2C errors and {recoveries} recoveries"),
            "Unless the sensor was unplugged, check its supplies, its reset pin and the pull-ups on SDA and SCL.",
        ),
    }
}

fn missing(info: &Info, probes: &[Probe], readings: &Readings) -> Finding {
    let with = |status: Status| probes.iter().find(|probe| probe.status == status.code());
    let broken = |cause, seen: &str, advice: &str| {
        let lost = if info.sensor == Sensor::None { String::new() } else { format!("the {} was lost: ", info.sensor) };
        let seen = format!("{lost}{seen}; tried {}", listed(probes.iter().map(attempt)));
        Finding::broken(Link::Sensor, cause, seen, advice)
    };
    for (status, cause, line) in [(Status::ClockStuck, "scl-stuck", "SCL"), (Status::DataStuck, "sda-stuck", "SDA")] {
        if with(status).is_some() {
            let advice = format!("Check {line} for a short to ground, and its pull-up to the sensor's I/O supply.");
            return broken(cause, &format!("{line} stays low"), &advice);
        }
    }
    if let Some((probe, name)) = probes.iter().find_map(|probe| Some((probe, facts::name_of_stranger(probe)?))) {
        let seen =
            format!("the chip at {:#04x} is the {name} by its ID, and camgate has no driver for it", probe.address);
        let driven =
            listed(facts::all().filter(|facts| facts.input == info.input).map(|facts| facts.sensor().to_string()));
        return Finding::broken(Link::Sensor, "no-driver", seen, format!("Use one of these: {driven}."));
    }
    let wrong_ids = || probes.iter().filter(|probe| probe.status == Status::WrongId.code());
    // The last one, since a chip that shares an address with another also fails that one's test.
    if let Some(probe) = wrong_ids().rfind(|probe| probe.wanted_id != 0).or(wrong_ids().next()) {
        let seen = match probe.wanted_id {
            0 => format!("an unknown chip answers at {:#04x}", probe.address),
            wanted => format!("the chip at {:#04x} has the ID {:#x}, not {wanted:#x}", probe.address, probe.found_id),
        };
        return broken("wrong-id", &seen, "It may be a sensor that has no driver. Check its part number.");
    }
    if let Some(probe) = with(Status::Refused) {
        let seen = format!("the chip at {:#04x} answers, and then refuses a byte", probe.address);
        return broken("refused", &seen, "Check the pull-ups on SDA and SCL, and the sensor's clock and part number.");
    }
    if readings.get(Meter::ClockHz).is_some_and(|hertz| hertz >= super::link::SLOWEST_CLOCK_HZ) {
        let advice = "The sensor has power and a clock. Check that SDA and SCL reach it and are not exchanged.";
        return broken("no-i2c", "nothing answers on I2C, but a pixel clock arrives", advice);
    }
    // With no sensor on them, lines that only the sensor's module would pull up are slow too.
    let pull_ups = match readings.get(Meter::SlowSclRise) {
        Some(nanoseconds @ 1..) => {
            format!(" {}, so the pull-ups are missing or have no supply.", slow_rise(nanoseconds))
        }
        _ => String::new(),
    };
    let other =
        if info.input == Input::Dvp { "A CSI-2 sensor needs the csi2" } else { "A parallel sensor needs the dvp" };
    let advice = format!(
        "Check the sensor's supplies, its clock (XCLK), its reset and power-down pins, and that SDA and SCL reach it. \
         {other} bitstream.{pull_ups}"
    );
    broken("no-answer", "nothing answers on I2C", &advice)
}
