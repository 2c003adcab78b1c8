//! The top level of any board, from its file. Its ports' names are stable, since users' constraints files use them.

mod led;
mod phy_start;
pub mod rails;

use std::{panic, thread};

use camgate_boards::{Build, Clocking, Family, Link, Usb};
use camgate_registers::isp::Stages;

use crate::compressor::Compressor;
use crate::input::{Csi2Input, DvpInput};
use crate::isp::{BarePipeline, Pipeline, SmallPipeline};
use crate::primitives::{Ecp5Clocks, Ecp5FlashClock, Ice40Clocks, Schematic};
use crate::soc::{BusBridge, Soc};
use crate::usb::{Buffering, PinUsb, UlpiUsb};
use led::StatusLed;
use phy_start::PhyStart;
use rails::Rails;

/// A whole block is one value on the stack, and outgrows what a thread usually has.
const STACK_BYTES: usize = 64 << 20;

/// The Verilog of a whole bitstream.
pub fn design(build: &Build) -> String {
    let draw = || {
        let mut top = Schematic::default();
        let Build { board, .. } = build;
        top.add("soc", Soc::new(board.fpga.family, board.memory.firmware));
        sensor(&mut top, build);
        let (width, memory) = (board.pipeline.width.into(), &board.memory);
        match board.pipeline.stages {
            Stages::Full if board.pipeline.denoised_lines() == 3 => {
                top.add("pipeline", Pipeline::<3>::new(width, memory.has_tables_in_logic))
            }
            Stages::Full => top.add("pipeline", Pipeline::<5>::new(width, memory.has_tables_in_logic)),
            Stages::Small => top.add("pipeline", SmallPipeline::new(width)),
            Stages::None => top.add("pipeline", BarePipeline::default()),
        }
        top.add("compressor", Compressor::new(board.fpga.family, board.jpeg_width.into(), memory.fifo_bytes.into()));
        top.add("bridge", BusBridge::between(build.has_two_clocks()));
        usb(&mut top, build);
        camera(&mut top);
        clocks(&mut top, build);
        flash_and_led(&mut top, build);
        top.verilog()
    };
    thread::scope(|scope| {
        let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, draw);
        thread.expect("a thread can be started").join().unwrap_or_else(|failure| panic::resume_unwind(failure))
    })
}

/// The core that all boards share.
fn camera(top: &mut Schematic) {
    top.stream("receiver.pixels", "pipeline.incoming");
    top.stream("pipeline.outgoing", "compressor.incoming");
    top.stream("receiver.files", "compressor.files");
    top.stream("compressor.outgoing", "usb.pixels");
    top.wire("compressor.count", &["usb.count"]);
    top.wire("usb.free_kb", &["compressor.free_kb"]);
    top.wire("usb.room", &["compressor.usb_room"]);
    top.wire("compressor.room", &["receiver.room"]);
    top.wire("usb.frame_done", &["receiver.frame_done"]);
    top.wire("soc.now", &["usb.now"]);
    top.wire("soc.microsecond", &["usb.microsecond"]);
    top.wire("bridge.waiting", &["soc.bridge_waiting"]);
    for block in ["usb", "bridge"] {
        top.wire("soc.reset", &[&format!("{block}.reset")]);
        top.wire("soc.bus", &[&format!("{block}.bus")]);
        top.wire(&format!("{block}.read_data"), &[&format!("soc.{block}_answer")]);
    }
    for block in ["receiver", "pipeline", "compressor"] {
        top.wire("bridge.pixel_reset", &[&format!("{block}.reset")]);
        top.wire("bridge.pixel_bus", &[&format!("{block}.bus")]);
        top.wire(&format!("{block}.read_data"), &[&format!("bridge.{block}_answer")]);
    }
}

fn sensor(top: &mut Schematic, build: &Build) {
    let (family, socket, fifo_words) = (build.board.fpga.family, build.socket(), build.board.receiver_fifo_words());
    match &socket.link {
        Link::Parallel { .. } => {
            top.add("receiver", DvpInput::new(family, fifo_words));
            for pin in ["pclk", "vsync", "hsync", "data"] {
                top.input(pin, &[&format!("receiver.{pin}")]);
            }
        }
        Link::Csi2 { lanes, .. } => {
            top.add("receiver", Csi2Input::new(family, build.lanes(), fifo_words));
            top.input("lane_clock", &["receiver.lane_clock"]);
            top.input("lane0", &["receiver.lane0"]);
            if lanes.len() == 2 { top.input("lane1", &["receiver.lane1"]) } else { top.tie(false, &["receiver.lane1"]) }
        }
    }
    top.pad("scl", "soc.scl");
    top.pad("sda", "soc.sda");
    if socket.reset_n.is_some() {
        top.output("reset_n", "soc.sensor_reset_n");
    }
    if socket.power_down.is_some() {
        top.output("power_down", "soc.sensor_power_down");
    }
}

fn usb(top: &mut Schematic, build @ Build { board, .. }: &Build) {
    let buffering = Buffering {
        is_narrow: board.pipeline.stages == Stages::None,
        has_two_clocks: build.has_two_clocks(),
        ..Buffering::new(board.fpga.family, board.memory.fifo_bytes.into())
    };
    match &board.usb {
        Usb::Pins { .. } => {
            top.add("usb", PinUsb::new(buffering));
            for pin in ["dp", "dn", "pull_up"] {
                top.pad(&format!("usb_{pin}"), &format!("usb.pins.{pin}"));
            }
        }
        Usb::Ulpi(ulpi) => {
            top.add("usb", UlpiUsb::new(ulpi.phy, buffering));
            top.pad("ulpi_data", "usb.pins.data");
            top.input("ulpi_dir", &["usb.pins.dir"]);
            top.input("ulpi_nxt", &["usb.pins.nxt"]);
            top.output("ulpi_stp", "usb.pins.stp");
            if !ulpi.phy.drives_clock {
                top.output("ulpi_clock", "usb.pins.clock");
                top.output("ulpi_reset_n", "usb.pins.reset_n");
            }
        }
    }
}

fn clocks(top: &mut Schematic, build: &Build) {
    let (board, has_xclk) = (&build.board, build.socket().xclk.is_some());
    let mut on_oscillator = vec!["clocks.oscillator"];
    let sampling_clock = match build.clocking() {
        Clocking::Ecp5 { main, video } => {
            top.add("clocks", Ecp5Clocks::new(main, video, build.socket().pixel_mhz));
            top.wire("soc.send_27", &["clocks.send_27"]);
            top.wire("clocks.locked_27", &["soc.locked_27"]);
            if has_xclk {
                top.output("xclk", "clocks.sensor_pin");
            }
            on_oscillator.extend(power_up(top, build));
            "clocks.system"
        }
        Clocking::Ice40(pll) => {
            top.add("clocks", Ice40Clocks::new(pll, has_xclk));
            top.tie(false, &["soc.locked_27"]);
            if has_xclk {
                top.pad("xclk", "clocks.sensor_pin");
            }
            "clocks.usb"
        }
    };
    top.input("oscillator", &on_oscillator);
    top.wire("clocks.system", &["soc.clock", "bridge.clock", "usb.clock"]);
    let pixel_clock = if build.has_two_clocks() { "clocks.pixel" } else { "clocks.system" };
    top.wire(pixel_clock, &["bridge.pixel_clock", "receiver.clock", "pipeline.clock", "compressor.clock"]);
    top.wire("clocks.locked", &["soc.clock_locked"]);
    top.wire("soc.send_24", &["clocks.send_24"]);
    match board.usb {
        Usb::Pins { .. } => top.wire(sampling_clock, &["usb.fast_clock"]),
        Usb::Ulpi(_) => top.wire(pixel_clock, &["usb.pixel_clock"]),
    }
}

/// What must be ready before an ECP5's main PLL starts. Returns the ports that need the oscillator.
fn power_up(top: &mut Schematic, build: &Build) -> Vec<&'static str> {
    let board = &build.board;
    if board.usb.phy().is_some_and(|phy| phy.drives_clock) {
        top.add("phy_start", PhyStart::new(board.oscillator.khz));
        top.output("ulpi_reset", "phy_start.reset");
        top.wire("phy_start.released", &["clocks.run"]);
        top.input("ulpi_clock", &["clocks.source"]);
        vec!["phy_start.clock"]
    } else if let Some([port_a, port_b]) = build.port_voltages() {
        top.add("rails", Rails::new(board.oscillator.khz, port_a, port_b));
        for (pin, port) in
            [("rail_a", "port_a"), ("rail_b", "port_b"), ("rail_ulpi", "ulpi"), ("rails_enable", "enable")]
        {
            top.output(pin, &format!("rails.{port}"));
        }
        top.wire("rails.ready", &["clocks.run"]);
        vec!["rails.clock", "clocks.source"]
    } else {
        top.tie(true, &["clocks.run"]);
        vec!["clocks.source"]
    }
}

fn flash_and_led(top: &mut Schematic, Build { board, .. }: &Build) {
    top.output("flash_select_n", "soc.flash_select_n");
    top.pad("to_flash", "soc.to_flash");
    top.input("from_flash", &["soc.from_flash"]);
    match board.fpga.family {
        Family::Ecp5 => {
            top.add("flash_clock", Ecp5FlashClock::default());
            top.wire("soc.flash_sck", &["flash_clock.sck"]);
        }
        Family::Ice40 => top.output("flash_sck", "soc.flash_sck"),
    }
    if let Some(led) = &board.led {
        top.add("status", StatusLed::new(led));
        top.wire("soc.led", &["status.lit"]);
        top.wire("soc.flash_select_n", &["status.flash_select_n"]);
        top.output(led.port(), "status.pin");
    }
    board.held.iter().for_each(|held| top.held(&held.port, held.level));
}
