//! `camgate-sim replay`: plays a VCD trace into the receiver gateware.
//!
//! ```text
//! file -> text -> trace (definitions, signals) -> samples -> gateware -> frames -> folder (preview)
//! ```

mod definitions;
mod folder;
mod frames;
mod gateware;
mod options;
mod preview;
mod samples;
mod signals;
mod text;
mod timing_codes;
mod trace;

use anyhow::{Context, Result, bail, ensure};
use camgate_models::Pins;
use camgate_models::link::bt656;

use frames::Frames;
use gateware::Gateware;
pub use options::Options;
use options::{Input, wrong_call};
use samples::Samples;
use timing_codes::Watcher;
use trace::Trace;

/// Settings and a frame's last bytes move only with the link's clock, so it gets this many edges before and after.
const SPARE_EDGES: usize = 128;

/// Runs the command.
pub fn run(options: &Options) -> Result<()> {
    options.check()?;
    let unusable = || format!("cannot use {}", options.trace.display());
    let mut samples = Samples::new(Trace::open(options).with_context(unusable)?, options);
    let interlaced = look_ahead(&mut samples, options).with_context(unusable)?;
    if interlaced && !options.size.1.is_multiple_of(2) {
        return Err(wrong_call("the height of an interlaced frame must be even"));
    }
    folder::create(options)?;
    let two_lanes = samples.trace.wires.iter().any(|wire| wire.pin == Pins::LANES[1]);
    let mut gateware = Gateware::start(options, two_lanes, options.size.1 >> u8::from(interlaced))?;
    let mut frames = Frames::new(options, interlaced, samples.trace.timescale);

    // Idle syncs come first, so that a capture which VSYNC triggered keeps its first frame.
    let mut pins = Pins(samples.idle.0 | u16::from(bt656::BLANK[0]));
    (0..SPARE_EDGES).for_each(|_| gateware.clock_in(pins));
    gateware.enable();
    let (mut time, mut codes) = (0, Watcher::default());
    while let Some(sample) = samples.next().with_context(unusable)? {
        (time, pins) = (sample.time, sample.pins);
        if sample.clocked {
            gateware.clock_in(pins);
            codes.see(pins.data());
        } else {
            gateware.set(pins);
        }
        frames.collect(&mut gateware, time)?;
    }
    let unknown = samples.trace.never_known();
    ensure!(unknown.is_empty(), "{}: these signals are x or z throughout: {}", unusable(), unknown.join(", "));

    if options.input == Input::Bt656 {
        codes.closing_code().into_iter().flatten().for_each(|byte| gateware.clock_in(Pins(byte.into())));
    }
    // Only VSYNC stays as the trace left it: a frame whose end was not seen is not known to be whole.
    let rest = Pins(samples.idle.0 | u16::from(bt656::BLANK[0]) | Pins::LANES[0] | Pins::LANES[1]);
    (0..SPARE_EDGES).for_each(|_| gateware.clock_in(rest.with(Pins::VSYNC, pins.vsync())));
    gateware.drain();
    if samples.trace.cut_off {
        eprintln!("{} is truncated; it was played up to #{time}", options.trace.display());
    }
    if samples.unknown_bytes > 0 {
        eprintln!("The data was x or z at {} clock edges; a line with such a byte is damaged", samples.unknown_bytes);
    }
    frames.finish(&mut gateware, time)
}

/// Makes sure that there is a clock, and says whether the frames are interlaced.
fn look_ahead(samples: &mut Samples, options: &Options) -> Result<bool> {
    let mut ahead = 0;
    while samples.edges == 0 && samples.peek(ahead)?.is_some() {
        ahead += 1;
    }
    if samples.edges == 0 {
        let clock = &samples.trace.wires[0].signal;
        ensure!(!samples.trace.cut_off, "it is truncated before the first edge of {clock}; export it again");
        bail!("the clock {clock} has no edges; check its probe, or name another signal with --map {clock}=NAME");
    }
    Ok(options.names_a_television_standard()
        || (options.input == Input::Bt656 && timing_codes::is_interlaced(samples)?))
}
