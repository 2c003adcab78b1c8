//! Board files, through the program.

use std::fs;

use crate::{assert_refused, camgate_build};

fn printed(arguments: &[&str]) -> String {
    let output = camgate_build().args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn every_board_is_listed_with_its_inputs() {
    let list = printed(&["boards"]);
    let inputs = |board: &str| {
        let line = list.lines().find(|line| line.starts_with(&format!("{board} "))).expect(board);
        [line.contains(" dvp"), line.contains(" csi2")]
    };
    for board in
        ["butterstick", "bitsy", "ulx3s-12f", "ulx3s-25f", "ulx3s-45f", "ulx3s-85f", "ulx3s-85f-usb3300", "icepi-zero"]
    {
        assert_eq!(inputs(board), [true, true], "{board}");
    }
    for board in ["icesugar", "icebreaker", "cynthion", "orangecrab"] {
        assert_eq!(inputs(board), [true, false], "{board}");
    }
    assert_eq!(inputs("ulx4m"), [false, true]);
}

#[test]
fn connector_pins_become_the_balls_of_the_published_adapters() {
    for (board, balls) in [
        ("ulx3s-12f", "C4 B4 A2 B1 A4 A5 A6 B6 A9 B10 A10 A11 C11 B11 C10 B9"),
        ("ulx3s-85f-usb3300", "C16 D16 B17 C17 B15 C15 C18 D17 N16 M17 N17 P16 U17 U18 L17 L16"),
        ("icesugar", "23 25 26 27 28 31 32 34 44 43 42 38 37 36 46 45"),
        ("cynthion", "A7 B7 A6 B6 A5 B5 C5 B4 B9 D8 D11 D9 C12 C10 C9 C8"),
        ("orangecrab", "B9 C8 B8 A8 H2 J2 N17 M18 B10 R17 N15 N16 C9 C10 L4 N3"),
        ("icepi-zero", "E1 F3 J3 E3 E4 H3 D4 F1 J1 G1 J2 G2 R2 T2 H2 F2"),
        ("icebreaker", "28 31 32 34 36 38 42 43 2 48 47 46 45 44 4 3"),
    ] {
        let constraints =
            printed(&["constraints", board, "dvp"]).replace('"', "").replace(" SITE", "").replace(';', "\n");
        let others = "pclk xclk hsync vsync scl sda reset_n power_down".split(' ').map(String::from);
        for (port, ball) in (0..8).map(|bit| format!("data[{bit}]")).chain(others).zip(balls.split(' ')) {
            assert!(constraints.contains(&format!(" {port} {ball}\n")), "{board}: {port} belongs on {ball}");
        }
    }
}

#[test]
fn the_sensors_pins_follow_the_io_voltage() {
    let constraints = printed(&["constraints", "butterstick", "dvp", "--io-voltage", "3.3"]);
    assert!(constraints.contains("\"pclk\" IO_TYPE=LVCMOS33") && constraints.contains("\"ulpi_dir\" IO_TYPE=LVCMOS18"));
}

#[test]
fn a_mistake_is_named_with_its_line_before_synthesis() {
    let folder = tempfile::tempdir().unwrap();
    for (board, input, old, new, reason) in [
        ("ulx3s-25f", "dvp", "mhz = 25", "mzh = 25", "unknown key"),
        ("ulx3s-25f", "dvp", "pin = \"B2\"", "pin = \"Z30\"", "led.pin cannot be on pin Z30"),
        (
            "ulx3s-25f",
            "csi2",
            "clock = [\"J1.GP12\", \"J1.GN12\"]",
            "clock = [\"J1.GN12\", \"J1.GP12\"]",
            "cannot be on pins F3 and G3",
        ),
        (
            "ulx3s-25f",
            "csi2",
            "clock = [\"J1.GP12\", \"J1.GN12\"]",
            "clock = [\"J1.GP4\", \"J1.GN4\"]",
            "cannot be on pin A7",
        ),
        (
            "ulx3s-12f",
            "csi2",
            "clock = [\"J1.GP12\", \"J1.GN12\"]",
            "clock = [\"J1.GP12\", \"J2.GN14\"]",
            "not the + and - of one pair",
        ),
        (
            "butterstick",
            "dvp",
            "firmware = \"bitstream\"",
            "firmware_kb = 32\nfirmware = \"bitstream\"",
            "raise firmware_kb",
        ),
    ] {
        let copy = printed(&["boards", board]);
        let line = 1 + copy.lines().position(|line| line == old).expect(old);
        fs::write(folder.path().join("mine.toml"), copy.replace(old, new)).unwrap();
        // With no synthesiser, a mistake that is found too late gives another message.
        let mut build = camgate_build();
        let output = build
            .current_dir(&folder)
            .env("CAMGATE_YOSYS", "false")
            .args(["bitstream", "mine.toml", input])
            .output()
            .unwrap();
        assert_refused(output.clone(), 1, &format!("mine.toml, line {line}: "));
        assert_refused(output, 1, reason);
    }
}
