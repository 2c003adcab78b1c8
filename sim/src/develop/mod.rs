//! `camgate-sim develop`: a raw file through the pipeline's gateware, set up by the firmware's own code.

mod gateware;
mod options;
mod samples;

use anyhow::{Result, anyhow};
use camgate_abi::controls::Control;
use camgate_abi::names::Format;
use camgate_cli::{check_writable, print_line, write_whole};
use camgate_pipeline::{Kind, Pipeline, Raw, Stream};
use camgate_reference::demosaic::channel;
use camgate_registers::Registers;
use camgate_registers::isp::{BLUE_GAIN, FULL, GREEN_GAIN, ONE, RED_GAIN, SKIP_GAMMA};
use image::codecs::png::PngEncoder;
use image::{ExtendedColorType, ImageEncoder};

use gateware::Gateware;
pub use options::Options;

const UNMIXED: [[i16; 3]; 3] = [[1000, 0, 0], [0, 1000, 0], [0, 0, 1000]];
/// More than the firmware needs to write its tables, or to read a measurement and act on it.
const POLLS: usize = 1000;

/// Runs the command.
pub fn run(options: &Options) -> Result<()> {
    options.check()?;
    let samples = samples::read(options)?;
    let (output, (width, height)) = (&options.output, options.size);
    check_writable(output)?;

    let (rgb, (red, blue)) = develop(options, &samples)?;
    let mut png = Vec::new();
    PngEncoder::new(&mut png).write_image(&rgb, width.into(), height.into(), ExtendedColorType::Rgb8)?;
    write_whole(output, &png)?;

    let (red, blue) = (f64::from(red) / 1000.0, f64::from(blue) / 1000.0);
    let result = if options.json {
        let file = output.to_string_lossy();
        serde_json::json!({ "file": file, "width": width, "height": height, "red_gain": red, "blue_gain": blue })
            .to_string()
    } else {
        format!("{}: {width}x{height}, gains {red:.3},{blue:.3}", output.display())
    };
    print_line(&result)
}

/// The picture, and the gains of red and blue that it was made with.
fn develop(options: &Options, samples: &[u16]) -> Result<(Vec<u8>, (u32, u32))> {
    let &Options { size: (width, height), bits, bayer, black_level, .. } = options;
    let is_whole = options.only.is_none();
    let given = if is_whole { options.gains } else { Some((1000, 1000)) };
    let (red_gain, blue_gain) = given.unwrap_or_else(|| guess_daylight(options, samples));
    let kind = Kind::Raw(Raw { bits, bayer, black_level, red_gain, blue_gain, matrix: UNMIXED });
    let usual =
        |control| Pipeline::new(FULL).range(control, true).filter(|_| is_whole).map_or(0, |range| range.default);
    let controls = [
        (Control::AutoExposure, 0),
        (Control::AutoWhiteBalance, given.is_none().into()),
        (Control::RedGain, red_gain.into()),
        (Control::BlueGain, blue_gain.into()),
        (Control::Sharpness, usual(Control::Sharpness)),
        (Control::DefectCorrection, usual(Control::DefectCorrection)),
    ];
    let mut firmware = Pipeline::new(FULL);
    firmware
        .configure(&Stream { kind, width, height, downscale: 1, format: Format::Rgb })
        .and_then(|()| controls.into_iter().try_for_each(|(control, value)| firmware.set(control, value)))
        .map_err(|status| anyhow!("the pipeline refuses these settings: {status}"))?;

    let mut gateware = Gateware::start()?;
    let work = |firmware: &mut Pipeline, gateware: &mut Gateware| {
        for _ in 0..POLLS {
            firmware.poll(gateware);
        }
        firmware.white_balance()
    };
    let first_gains = work(&mut firmware, &mut gateware);
    if !is_whole {
        // The firmware's gains would stretch the highest sample to full scale.
        [RED_GAIN, GREEN_GAIN, BLUE_GAIN].into_iter().for_each(|gain| gateware.write(gain, ONE));
        gateware.write(SKIP_GAMMA, 1);
    }
    eprintln!("Developing {width}x{height}");
    let mut rgb = gateware.pass(samples, bits, width.into())?;
    let gains = work(&mut firmware, &mut gateware);
    if gains != first_gains {
        eprintln!("Developing again with the measured white balance");
        rgb = gateware.pass(samples, bits, width.into())?;
    }
    Ok((rgb, gains))
}

/// A camera knows how much weaker its sensor's red and blue are than green. Here the highlights have to tell.
fn guess_daylight(options: &Options, samples: &[u16]) -> (u16, u16) {
    // Sensors often clip a little below full scale.
    let (width, ceiling) = (usize::from(options.size.0), 31 << (options.bits - 5));
    let mut levels: [Vec<u16>; 3] = Default::default();
    for lines in samples.chunks_exact(2 * width) {
        for x in (0..width - 1).step_by(2) {
            let block = [(x, 0), (x + 1, 0), (x, 1), (x + 1, 1)];
            if block.iter().all(|&(x, y)| lines[y * width + x] < ceiling) {
                block.iter().for_each(|&(x, y)| levels[channel(options.bayer, x, y)].push(lines[y * width + x]));
            }
        }
    }
    let [red, green, blue] = levels.map(|mut levels| {
        levels.sort_unstable();
        levels.get(levels.len() * 99 / 100).map_or(0, |level| u32::from(level.saturating_sub(options.black_level)))
    });
    // Beyond this, it is the scene that lacks the colour.
    let gain = |level| (1000 * green).checked_div(level).filter(|gain| (1000..=3000).contains(gain)).unwrap_or(1000);
    (gain(red) as u16, gain(blue) as u16)
}
