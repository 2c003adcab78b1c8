use camgate_abi::tuning::{Grey, Matrix};
use serde_json::{Value, json};

use super::*;

fn file(sections: Value) -> String {
    let algorithms: Vec<_> =
        sections.as_object().unwrap().iter().map(|(name, contents)| json!({name: contents})).collect();
    json!({"version": 2.0, "target": "bcm2835", "algorithms": algorithms}).to_string()
}

fn read(sections: Value) -> TuningFile {
    TuningFile::parse(file(sections).as_bytes()).unwrap()
}

/// Each cell's gain, from its middle's place on the array.
fn grid([columns, rows]: [usize; 2], gain: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    let middle = |index: usize, count: usize| (index as f64 + 0.5) / count as f64 - 0.5;
    (0..columns * rows).map(|at| gain(middle(at % columns, columns), middle(at / columns, rows))).collect()
}

fn colour_sections() -> Value {
    json!({
        "rpi.black_level": {"black_level": 1024},
        "rpi.noise": {"reference_constant": 12, "reference_slope": 3.5},
        "rpi.awb": {"bayes": 1, "ct_curve": [2500, 1.1, 0.4, 8500.0, 0.55, 1.0], "sensitivity_r": 1.1, "sensitivity_b": 1.25},
        "rpi.ccm": {"ccms": [{"ct": 5000, "ccm": [1.5, -0.3, -0.2, -0.25, 1.6, -0.35, -0.1, -0.5, 1.6]}]},
        "rpi.contrast": {"gamma_curve": [0, 0, 65535, 65535]},
    })
}

#[test]
fn each_section_gives_its_part() {
    let tuning = read(colour_sections());
    let mut expected =
        Tuning { has_black_level: 1, black_level: 1024, noise_slope: 3500, noise_constant: 120, ..Tuning::default() };
    expected.greys[..2].copy_from_slice(&[
        Grey { kelvin: 2500, red: 10_000, blue: 3200 },
        Grey { kelvin: 8500, red: 5000, blue: 8000 },
    ]);
    expected.matrices[0] = Matrix { kelvin: 5000, rows: [[1500, -300, -200], [-250, 1600, -350], [-100, -500, 1600]] };
    assert_eq!((tuning.record, tuning.warnings.len()), (expected, 0));
    assert_eq!(tuning.parts(), ["black-level", "noise", "grey-curve", "matrices"]);
}

#[test]
fn version_1_and_what_windows_saves_read_the_same() {
    let text = file(colour_sections());
    let wide: Vec<u8> = "\u{FEFF}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    for bytes in [colour_sections().to_string().into_bytes(), format!("\u{FEFF}{text}\r\n").into_bytes(), wide] {
        assert_eq!(TuningFile::parse(&bytes), Ok(read(colour_sections())));
    }
}

#[test]
fn what_is_missing_or_switched_off_does_nothing() {
    let curve = [2500.0, 1.1, 0.4, 8500.0, 0.55, 1.0];
    for sections in [
        json!({"rpi.awb": {"bayes": 0}}),
        json!({"rpi.awb": {"bayes": "0", "ct_curve": curve}}),
        json!({"rpi.awb": {"bayes": 0, "ct_curve": curve}, "rpi.alsc": {"n_iter": 0}}),
        json!({"rpi.awb": {"enabled": false, "ct_curve": curve}, "x.rpi.noise": {"reference_slope": 3}}),
    ] {
        assert_eq!(read(sections).record, Tuning::default());
    }
}

#[test]
fn a_short_curve_is_extended_and_a_long_one_keeps_its_bend() {
    let greys = read(json!({"rpi.awb": {"ct_curve": [3200, 0.8, 0.5, 4000, 0.64, 0.625]}})).record.greys;
    // Each 62.5 millionths of a reciprocal kelvin change both by a quarter.
    assert_eq!(
        [greys[0], greys[3]],
        [Grey { kelvin: 2500, red: 10_934, blue: 3658 }, Grey { kelvin: 8500, red: 3990, blue: 10_025 }]
    );

    let point = |step: u32| [f64::from(2500 + 200 * step), 1.2 - 0.01 * f64::from(step + 3 * step.min(7)), 0.5];
    let greys = read(json!({"rpi.awb": {"ct_curve": (0..=30).flat_map(point).collect::<Vec<_>>()}})).record.greys;
    assert!(greys[0].kelvin == 2500 && greys[11].kelvin == 8500 && greys.iter().any(|grey| grey.kelvin == 3900));
}

#[test]
fn shading_is_found_about_its_axis_on_either_grid() {
    let radius_squared = |x: f64, y: f64| (x - 0.05).powi(2) + (0.6 * (y + 0.1)).powi(2);
    for size in [[16, 12], [32, 32]] {
        let tuning = read(json!({"rpi.alsc": {
            "luminance_strength": 0.5,
            "luminance_lut": grid(size, |x, y| 1.0 + 4.0 * radius_squared(x, y)),
            "calibrations_Cr": [{"ct": 3000, "table": grid(size, |x, y| 1.5 * (1.0 + radius_squared(x, y)))}],
        }}));
        let (lens, cast, furthest) = (tuning.record.lens, tuning.record.casts[0], radius_squared(-0.5, 0.5));
        assert!(lens.axis[0].abs_diff(205) < 8 && lens.axis[1].abs_diff(-410) < 8, "{lens:?}");
        assert!((f64::from(lens.reach[0]) / f64::from(lens.reach[1]) - 0.6).abs() < 0.01, "{lens:?}");
        for point in 0..9 {
            let is_near = |gain: u16, slope: f64| {
                (f64::from(gain) - 1000.0 - 125.0 * slope * furthest * point as f64).abs() < 10.0
            };
            assert!(
                is_near(lens.gains[point], 2.0) && is_near(cast.red[point], 1.0) && cast.blue[point] == 1000,
                "{tuning:?}"
            );
        }
        assert_eq!(tuning.warnings, [""; 0]);
    }
    let gains = read(json!({"rpi.alsc": {"corner_strength": 2.0}})).record.lens.gains;
    assert!(gains[0].abs_diff(1000) < 20 && gains[8].abs_diff(2000) < 60, "{gains:?}");
    let square = json!({"target": "pisp", "algorithms": [{"rpi.alsc": {"corner_strength": 2.0}}]}).to_string();
    let [across, down] = TuningFile::parse(square.as_bytes()).unwrap().record.lens.reach;
    assert!(across.abs_diff(down) < 20, "{across} {down}");
}

#[test]
fn what_the_camera_cannot_follow_earns_a_warning() {
    let unmixed = |kelvin: u32| json!({"ct": kelvin, "ccm": [1, 0, 0, 0, 1, 0, 0, 0, 1]});
    for (sections, warning) in [
        (json!({"rpi.awb": {"ct_curve": [2500, 0.9, 0.4, 3000, 0.4, 0.9, 4600, 0.6, 0.7]}}), "4600 K is left out"),
        (
            json!({"rpi.alsc": {"luminance_lut": grid([16, 12], |x, y| if x * y > 0.0 { 2.0 } else { 1.0 })}}),
            "not even about an axis",
        ),
        (json!({"rpi.black_level": {"black_level": 4096, "black_level_r": 4000}}), "differ by colour"),
        (json!({"rpi.ccm": {"ccms": [{"ct": 3000, "ccm": [1.2, 0, 0, 0, 1, 0, 0, 0, 1]}]}}), "tints white"),
        (
            json!({"rpi.ccm": {"ccms": (25..45).map(|hundreds| unmixed(100 * hundreds)).collect::<Vec<_>>()}}),
            "8 of the 20",
        ),
    ] {
        assert!(read(sections).warnings.concat().contains(warning), "{warning}");
    }
}

#[test]
fn a_wrong_file_is_refused_with_the_place_and_the_cure() {
    for (text, message) in [
        (String::new(), "not JSON"),
        ("{\n\"rpi.awb\": {},\n}".into(), "line 3"),
        ("[1, 2]".into(), "no section such as rpi.awb"),
        (" ".repeat(5 << 20), "over 4 MiB"),
        ("[".repeat(100_000), "not JSON"),
        (json!({"version": 3, "algorithms": []}).to_string(), "versions 1 and 2"),
        (file(json!({"rpi.noise": 3})), "must be an object"),
        (file(json!({"rpi.noise": {}})), "no reference_slope"),
        (file(json!({"rpi.black_level": {"black_level": -1}})), "from 0 to 32768"),
        (file(json!({"rpi.awb": {"ct_curve": [2500, 1, 0.4, 8000, 0.5]}})), "has 5 numbers"),
        (file(json!({"rpi.awb": {"ct_curve": [2500, 0, 0.4, 8000, 0.5, 1]}})), "ct_curve has 0"),
        (file(json!({"rpi.awb": {"ct_curve": [2500, 0.4, 1, 8000, 1, 0.5]}})), "is R/G before B/G"),
        (file(json!({"rpi.awb": {"ct_curve": [2500, 1, 0.4, 2500, 0.5, 1]}})), "2500 K twice"),
        (file(json!({"rpi.ccm": {"ccms": [{"ct": 3000, "ccm": [1, 0]}]}})), "give 9"),
        (file(json!({"rpi.ccm": {"ccms": [{"ccm": [1, 0]}]}})), "rpi.ccm.ccms[0] has no ct"),
        (file(json!({"rpi.alsc": {"luminance_lut": [1, 2, 3]}})), "16x12 or 32x32"),
        (file(json!({"rpi.alsc": {"calibrations_Cb": [{"ct": 3000}]}})), "a table of 0"),
        (file(json!({"rpi.alsc": {"luminance_lut": "flat"}})), "must be a list"),
    ] {
        let problem = TuningFile::parse(text.as_bytes()).unwrap_err();
        assert!(problem.contains(message), "{problem}");
    }
}
