//! An exported demosaic core under Verilator.

use anyhow::{Result, bail};
use camgate_abi::names::Bayer;
use camgate_bridge::Model;
use camgate_gateware::isp::window::MAX_WIDTH;
use camgate_gateware::stream::LINE_GAP;

/// Sends a mosaic through a core, at one pixel a clock.
pub fn demosaic(core: &mut Model, samples: &[u16], width: usize, bayer: Bayer) -> Result<Vec<[u16; 3]>> {
    let [clock, sample, out_valid, out_end] =
        ["clock", "in_sample", "out_valid", "out_frame_end"].map(|n| core.port(n));
    let marks = ["in_frame_start", "in_valid", "in_line_end", "in_frame_end"].map(|name| core.port(name));
    let colours = ["out_red", "out_green", "out_blue"].map(|name| core.port(name));
    let idle = |clocks| std::iter::repeat_n(([false; 4], 0), clocks);

    let mut beats = vec![([true, false, false, false], 0)];
    for line in samples.chunks(width) {
        beats.extend((1..).zip(line).map(|(count, &value)| ([false, true, count == width, false], value)));
        beats.extend(idle(LINE_GAP));
    }
    beats.push(([false, false, false, true], 0));

    core.set(core.port("bayer"), bayer.code());
    let mut result = Vec::new();
    for (levels, value) in beats.into_iter().chain(idle(10 * MAX_WIDTH)) {
        marks.into_iter().zip(levels).for_each(|(port, level)| core.set(port, level));
        core.set(sample, value);
        core.tick(clock);
        if core.is_high(out_valid) {
            result.push(colours.map(|port| core.get(port) as u16));
        }
        if core.is_high(out_end) && result.len() == samples.len() {
            return Ok(result);
        }
    }
    bail!("the core gave {} of {} pixels and no end, which is a bug", result.len(), samples.len())
}
