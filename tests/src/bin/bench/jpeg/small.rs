//! The small JPEG encoder's size, speed and quality.

use std::path::Path;

use anyhow::{Result, ensure};
use camgate_gateware::jpeg::SmallEncoder;
use camgate_gateware::verilog;
use camgate_reference::jpeg::small::Encoder;
use camgate_reference::jpeg::steps::scale;
use camgate_toolchain::synthesis::{Report, count_on_ice40, scratch_folder, yosys};
use camgate_toolchain::{Tool, run as run_tool};
use image::RgbImage;

use super::{Libjpeg, highest_within, score_at, subsampled};
use crate::{Options, photographs};

/// The second is what 0.9 MB/s gives 640x480 at 15 frames a second.
const BITS_A_PIXEL: [f64; 3] = [0.8, 1.56, 2.0];
const PLENTY_KB: u8 = 127;

/// The encoder has more ports than the chip has pins. This feeds it from a shift register, and registers its outputs.
const HARNESS: &str = r"
module harness (input clock, input serial, output reg [15:0] pins);
    reg [84:0] held;
    wire [23:0] data;
    wire [5:0] marks;
    wire [1:0] dropped;
    wire ready;
    always @(posedge clock) {held, pins} <= {held[83:0], serial, data[7:0], marks, dropped[0], ready};
    top encoder (.clock(clock), .reset(held[0]), .refill(held[1]), .incoming$data(held[17:2]),
        .incoming$marks(held[23:18]), .width(held[35:24]), .height(held[47:36]), .scale(held[61:48]),
        .share(held[77:62]), .room(held[84:78]), .outgoing$data(data), .outgoing$marks(marks), .dropped(dropped),
        .ready(ready));
endmodule";

/// The clock's limit on a UP5K, for each of three placements.
fn megahertz(core: &str) -> Result<Vec<String>> {
    let folder = scratch_folder()?;
    std::fs::write(folder.path().join("core.v"), [core, HARNESS].concat())?;
    yosys(folder.path(), "read_verilog core.v; synth_ice40 -dsp -device u -top harness -json core.json")?;
    let place = |seed: u32| {
        let options = format!("--up5k --package sg48 --freq 28 --timing-allow-fail --seed {seed} --json core.json");
        let mut nextpnr = Tool::NextpnrIce40.command()?;
        run_tool(nextpnr.current_dir(&folder).args(options.split_whitespace()).args(["--report", "report.json"]))?;
        Ok(format!("{:.1}", Report::read(&folder.path().join("report.json"))?.slowest_mhz()))
    };
    (1..=3).map(place).collect()
}

pub fn run(options: &Options) -> Result<()> {
    let core = verilog(SmallEncoder::default());
    let report = count_on_ice40(&core, "top")?;
    let [cells, rams, multipliers, large] =
        ["ICESTORM_LC", "ICESTORM_RAM", "ICESTORM_DSP", "ICESTORM_SPRAM"].map(|kind| report.used(kind));
    println!("| Logic cells | Block RAMs | DSPs | SPRAMs | MHz, seeds 1 to 3 |\n|---|---|---|---|---|");
    println!("| {cells} | {rams} | {multipliers} | {large} | {} |", megahertz(&core)?.join(", "));
    options.photographs.as_deref().map_or(Ok(()), quality)
}

/// The reference's pictures against libjpeg's, in files of equal size.
fn quality(folder: &Path) -> Result<()> {
    let libjpeg = Libjpeg::new(None)?;
    let (mut sums, mut count) = ([[0.0; 2]; BITS_A_PIXEL.len()], 0.0);
    for entry in photographs::read(folder)? {
        let (path, photograph) = entry?;
        let (photograph, picture) = subsampled(&path, &photograph)?;
        let ours = |quality| Ok(Encoder::new(PLENTY_KB).encode(&picture, scale(quality), u16::MAX).bytes);
        let theirs = |quality| libjpeg.encode(&photograph, quality);
        for (bits, [our_sum, their_sum]) in BITS_A_PIXEL.into_iter().zip(&mut sums) {
            *our_sum += psnr_at(bits, &photograph, ours)?;
            *their_sum += psnr_at(bits, &photograph, theirs)?;
        }
        count += 1.0;
    }
    println!("\n| Bits a pixel | Small encoder, dB | libjpeg, dB |\n|---|---|---|");
    for (bits, [ours, theirs]) in BITS_A_PIXEL.into_iter().zip(sums) {
        println!("| {bits} | {:.2} | {:.2} |", ours / count, theirs / count);
    }
    Ok(())
}

/// The PSNR at a size, which must lie between two qualities' files.
fn psnr_at(bits: f64, photograph: &RgbImage, encode: impl Fn(u8) -> Result<Vec<u8>>) -> Result<f64> {
    let bytes = bits * f64::from(photograph.width() * photograph.height()) / 8.0;
    let quality = highest_within(bytes, &encode)?;
    let reached = encode(quality)?.len() as f64..=encode(quality + 1)?.len() as f64;
    ensure!(reached.contains(&bytes), "no quality gives a photograph {bits} bits a pixel");
    Ok(score_at(bytes, photograph, quality, encode)?[0])
}
