//! The exported JPEG encoder under Verilator.

use anyhow::{Result, bail, ensure};
use camgate_bridge::{Design, Model};
use camgate_gateware::jpeg::{MAX_WIDTH, NO_BUDGET, export};
use camgate_gateware::stream::LINE_GAP;
use camgate_reference::jpeg::picture::Picture;

/// What the encoder made of a picture.
#[derive(Default)]
pub struct File {
    /// From the start marker to the end marker.
    pub bytes: Vec<u8>,
    /// The coefficients that were shed.
    pub dropped: u64,
    /// The clocks from the last pixel to the last byte.
    pub delay: usize,
}

/// The core `jpeg`, for the longest lines and with no byte budget.
pub struct Core(Model);

impl Core {
    /// Compiles it, if that has not been done before.
    pub fn start() -> Result<Self> {
        let verilog = export::jpeg(MAX_WIDTH).map_err(anyhow::Error::msg)?;
        let mut model = Design::new(verilog).top("jpeg").announce().start()?;
        model.set(model.port("budget"), NO_BUDGET);
        model.set(model.port("room"), 127_u8);
        Ok(Self(model))
    }

    /// Sends a pixel in every clock, with the shortest gap between lines.
    pub fn encode(&mut self, picture: &Picture, quality: u8) -> Result<File> {
        let (model, width) = (&mut self.0, picture.width);
        for (name, value) in [("width", width), ("height", picture.height), ("quality", quality.into())] {
            model.set(model.port(name), value as u64);
        }
        let marks = ["in_frame_start", "in_valid", "in_line_end", "in_frame_end"].map(|name| model.port(name));
        let [clock, pixel, bytes, count, end, damaged, dropped] =
            ["clock", "in_pixel", "out_bytes", "out_count", "out_frame_end", "out_damaged", "dropped"]
                .map(|name| model.port(name));
        let idle = |clocks| std::iter::repeat_n(([false; 4], [0; 2]), clocks);

        let mut beats = vec![([true, false, false, false], [0; 2])];
        for line in picture.pixels.chunks(width) {
            beats.extend(idle(LINE_GAP.max(width.next_multiple_of(16) - width)));
            beats.extend((1..).zip(line).map(|(count, &value)| ([false, true, count == width, false], value)));
        }
        let last_pixel = beats.len() - 1;
        beats.push(([false, false, false, true], [0; 2]));

        let mut file = File::default();
        for (now, (levels, value)) in beats.into_iter().chain(idle(20 * MAX_WIDTH)).enumerate() {
            marks.into_iter().zip(levels).for_each(|(port, level)| model.set(port, level));
            model.set(pixel, u16::from_le_bytes(value));
            model.tick(clock);
            file.dropped += model.get(dropped);
            if model.is_high(count) {
                file.bytes.extend(&model.get(bytes).to_le_bytes()[..model.get(count) as usize]);
                file.delay = (now + 1).saturating_sub(last_pixel);
            }
            if model.is_high(end) {
                ensure!(!model.is_high(damaged), "the core called the frame damaged, which is a bug");
                return Ok(file);
            }
        }
        bail!("the core gave {} bytes and no end, which is a bug", file.bytes.len())
    }
}
