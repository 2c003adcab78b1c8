//! DNG files, as LibRaw reads them.

use camgate::{Bayer, Format};
use camgate_abi::protocol::Calibration;

use crate::mock::{Event, Mock};
use crate::pictures::{PIXELS, WIDTH, device};
use crate::user::User;

/// The scene's linear red, green and blue, as parts of white.
const SCENE: [f32; 3] = [0.6, 0.3, 0.1];
const GAINS: [f32; 3] = [2.0, 1.0, 1.5];

#[test]
fn libraw_develops_the_scenes_colour_in_each_bayer_order_and_depth() {
    let user = User::new();
    for (bayer, filters, bits, black) in [
        (Bayer::Rggb, [0, 1, 1, 2], 8, 16),
        (Bayer::Grbg, [1, 0, 2, 1], 10, 64),
        (Bayer::Gbrg, [1, 2, 0, 1], 12, 256),
        (Bayer::Bggr, [2, 1, 1, 0], 8, 0),
    ] {
        let mut device = device(Format::Raw);
        let stream = &mut device.stream;
        (stream.bayer, stream.raw_bits, stream.black_level) = (bayer.code(), bits, black);
        (stream.red_gain, stream.blue_gain) = ((GAINS[0] * 1000.0) as u16, (GAINS[2] * 1000.0) as u16);
        let range = f32::from((1_u16 << bits) - 1 - black);
        let sample = |at: usize| {
            let colour: usize = filters[at / WIDTH % 2 * 2 + at % 2];
            black + (range * SCENE[colour] / GAINS[colour]).round() as u16
        };
        let bytes = (0..PIXELS).flat_map(|at| sample(at).to_le_bytes().into_iter().take(bits.div_ceil(8).into()));
        let mock = Mock::serve(device);
        mock.send([Event::frame(0, bytes.collect::<Vec<_>>())]);
        let file = &user.run(&mock, "--json capture -o a.dng").good().json()["files"][0];
        assert!(file["bayer"] == bayer.name() && file["bits"] == bits && file["black_level"] == black, "{file}");

        // Linear 16-bit sRGB, with the camera's white balance and the file's white level.
        let ppm = user.judge("dcraw_emu", "-4 -w -c 0 -Z - a.dng");
        let words = ppm.strip_prefix(b"P6\n64 32\n65535\n").expect("the size is the frame's").as_chunks().0;
        assert_eq!(words.len(), 3 * PIXELS);
        for (&word, expected) in words.iter().zip(SCENE.iter().cycle()) {
            let seen = f32::from(u16::from_be_bytes(word)) / 65535.0;
            assert!((seen - expected).abs() < 0.005, "{bayer}: {seen} for {expected}");
        }
    }
}

#[test]
fn it_carries_the_cameras_matrix_and_noise() {
    const NOISE_PROFILE: u16 = 51041;
    let (user, mut device) = (User::new(), device(Format::Raw));
    let matrix = [[1800, -500, -300], [-400, 1700, -300], [-100, -600, 1700]];
    device.calibration = Some(Calibration { matrix, kelvin: 3000, noise_slope: 4000, noise_constant: 0, gain: 8000 });
    (device.stream.red_gain, device.stream.blue_gain) = (2000, 1500);
    let mock = Mock::serve(device);
    // Balanced, they are 0.4, 0.3 and 0.2 of white.
    let samples: Vec<u8> = (0..PIXELS).map(|at| [51, 77, 34][at / WIDTH % 2 + at % 2]).collect();
    mock.send([Event::frame(0, samples)]);
    user.run(&mock, "capture -o a.dng").good();

    let ppm = user.judge("dcraw_emu", "-4 -w -c 0 -Z - a.dng");
    for (&word, expected) in ppm.as_rchunks().1.iter().rev().take(3).zip([0.12, 0.29, 0.51]) {
        let seen = f32::from(u16::from_be_bytes(word)) / 65535.0;
        assert!((seen - expected).abs() < 0.006, "{seen} for {expected}");
    }
    // TIFF 6.0's entry for two doubles, which is followed by their place.
    let (file, entry) = (user.read("a.dng"), [&NOISE_PROFILE.to_le_bytes()[..], &[12, 0, 2, 0, 0, 0]].concat());
    let found = file.windows(12).find(|bytes| bytes.starts_with(&entry)).expect("the file has a noise profile");
    let doubles = file[u32::from_le_bytes(*found.last_chunk().unwrap()) as usize..].as_chunks().0;
    let profile = [doubles[0], doubles[1]].map(f64::from_le_bytes);
    // At full scale the variance is 4² × 65280 × 8, on a scale of 65280.
    assert!((profile[0] * 65_280.0 - 128.0).abs() < 0.01 && profile[1] == 0.0, "{profile:?}");
}

#[test]
fn older_firmware_refuses_a_tuning_in_plain_words() {
    let (user, mock) = (User::new(), Mock::serve(device(Format::Raw)));
    std::fs::write(user.path("a.json"), r#"{"rpi.black_level": {}}"#).unwrap();
    user.run(&mock, "tune a.json").refused(2, "a bitstream of this release");
    user.run(&mock, "tune b.json").refused(1, "b.json");
}
