//! What a board must make of a sensor's frame, by the references.

use camgate_abi::controls::Control;
use camgate_abi::names::{Format, Sensor as Chip, Source};
use camgate_abi::tuning::Tuning;
use camgate_boards::{Board, Family};
use camgate_models::Frame;
use camgate_pipeline::{Kind, Pipeline, Raw, Stream, View};
use camgate_reference::jpeg::picture::Picture;
use camgate_reference::jpeg::{fast, small, steps};
use camgate_reference::pipeline::Model;
use camgate_registers::isp::Capacity;
use camgate_sensors::{CSI2, Driver, Limits, PARALLEL, Size};

/// The white balance that [`develop`] assumes, in thousandths.
pub const RED_GAIN: u16 = 1250;
/// See [`RED_GAIN`].
pub const BLUE_GAIN: u16 = 1125;

fn driver(chip: Chip) -> Driver {
    let mut drivers = [&PARALLEL, &CSI2].into_iter().flat_map(|family| family.drivers(true));
    drivers.find(|driver| driver.sensor() == chip).expect("the sensor has a driver")
}

/// What the firmware knows of a raw sensor's picture.
pub fn tuning(chip: Chip) -> Tuning {
    camgate_routing::built_in_tuning(driver(chip).raw_profile().expect("the sensor has raw frames"))
}

/// The pipeline's output for a raw frame, with the other controls at their defaults.
pub fn develop(capacity: Capacity, chip: Chip, sent: &Frame, black_level: u16, format: Format) -> Vec<u8> {
    let (width, height, driver) = (sent.width as u16, sent.height as u16, driver(chip));
    let plan = driver.plan(Source::Raw, Some(Size { width, height }), &Limits::NONE).expect("the sensor sent it");
    let (whole, [left, top]) = plan.place();
    let view = Some([
        View::middle(plan.field.width).part(left, width, whole.width),
        View::middle(plan.field.height).part(top, height, whole.height),
    ]);
    let bayer = sent.bayer.expect("the frame is raw");
    let raw = Raw { bits: sent.bits, bayer, black_level, is_binned: plan.is_binned, view };
    let (mut settings, mut model) = (Pipeline::new(capacity), Model::new(capacity));
    settings.tune(&tuning(chip));
    for (control, value) in
        [(Control::AutoWhiteBalance, 0), (Control::RedGain, RED_GAIN), (Control::BlueGain, BLUE_GAIN)]
    {
        settings.set(control, value.into()).expect("the gains are in range");
    }
    settings.configure(&Stream { kind: Kind::Raw(raw), width, height, downscale: 1, format }).expect("the size fits");
    if let Some(sharpness) = settings.range(Control::Sharpness, true) {
        settings.set(Control::Sharpness, sharpness.default).expect("a default is in range");
    }
    while !settings.is_ready() {
        settings.poll(&mut model);
    }
    model.develop(&sent.samples, sent.bits, sent.width).bytes(format.bytes_per_pixel(8).into())
}

/// The MJPEG frame for one of the sensor's, at a fixed quality and with nothing shed. YUV must come as YUYV.
pub fn compress(board: &Board, chip: Chip, sent: &Frame, black_level: u16, quality: u8) -> Vec<u8> {
    const PLENTY_KB: u8 = 127;
    let yuyv = match (&sent.jpeg, sent.source) {
        (Some(file), _) => return file.clone(),
        (_, Source::Raw) => develop(board.pipeline, chip, sent, black_level, Format::Mjpeg),
        _ => sent.samples.iter().map(|&byte| byte as u8).collect(),
    };
    let picture = Picture { width: sent.width, height: sent.height, pixels: yuyv.as_chunks().0.to_vec() };
    match board.fpga.family {
        Family::Ecp5 => fast::Encoder::new(fast::Budget::NONE).encode(&picture, steps::scale(quality)).bytes,
        Family::Ice40 => small::Encoder::new(PLENTY_KB).encode(&picture, steps::scale(quality), u16::MAX).bytes,
    }
}
