//! The parts of `camgate reg` that need no camera, as a user meets them.
#![cfg(feature = "cli")]

use std::fs;
use std::path::Path;
use std::process::Command;

/// The exit status, standard output and standard error.
fn camgate(folder: &Path, arguments: &str) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_camgate"));
    // A call that gets as far as the simulator then fails at once, and with another message.
    command.env("CAMGATE_SIM", folder.join("no-simulator"));
    let output = command.current_dir(folder).args(arguments.split(' ')).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

#[test]
fn check_prints_the_writes_and_warns_of_what_is_left_out() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.txt"), "0xfe 0x80\nfe=01\n13=50\nmirror=1\ndelay 2\n").unwrap();
    let (status, output, messages) = camgate(folder.path(), "reg check a.txt --sensor gc0329");
    assert_eq!((status, &*output), (0, "1:0x13 = 0x50\n0:0x17[0:0] = 0x1\ndelay 2000us\n"));
    assert!(messages.contains("line 1: left out: a soft reset"), "{messages}");

    let output = camgate(folder.path(), "--json --sim gc0329 reg check a.txt").1;
    let json: serde_json::Value = serde_json::from_str(&output).unwrap();
    assert_eq!(
        json["steps"][0],
        serde_json::json!({"line": 3, "bank": 1, "address": 0x13, "mask": 255, "value": 0x50})
    );
    assert_eq!(json["left_out"][0]["line"], 1);
}

#[test]
fn list_finds_a_field_with_its_bits() {
    let folder = tempfile::tempdir().unwrap();
    let (status, output, _) = camgate(folder.path(), "reg list Motion --sensor PC1030N");
    assert_eq!((status, &*output), (0, "0:0x32  0x00  read-write  analog_control_07, motion_pad_en (7), dac_pd (5)\n"));
}

#[test]
fn a_mistake_is_one_line_before_any_camera_is_opened() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("bad.txt"), "17=14\nluma_contrst=40\n").unwrap();
    for (arguments, expected_status, explanation) in [
        ("reg load bad.txt", 1, "\"bad.txt\", line 2: "),
        ("capture -o a.png --init bad.txt", 1, "did you mean luma_contrast?"),
        ("reg load missing.txt", 1, "cannot read \"missing.txt\""),
        ("reg load .", 1, "cannot read"),
        ("reg read 5:0x10", 2, "no bank 5"),
        ("reg write 0x17", 2, "cannot understand"),
        ("reg write mirror 1 chip_id=1", 2, "read-only"),
        ("reg write luma_offset=-0n129", 2, "does not fit"),
        ("reg eeprom bad.txt -o a.bin", 2, "only the pc1030n"),
    ] {
        let (status, output, messages) = camgate(folder.path(), &format!("--sim gc0329 {arguments}"));
        assert_eq!((status, &*output, messages.lines().count()), (expected_status, "", 1), "{arguments}: {messages}");
        assert!(messages.contains(explanation), "{arguments}: {messages}");
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn an_eeprom_image_appears_whole_and_never_replaces_its_script() {
    let folder = tempfile::tempdir().unwrap();
    let read = |name| fs::read(folder.path().join(name)).unwrap();
    for (name, text) in [("all.txt", "dout_en=1"), ("pal.txt", "A-05h 01h"), ("bad.txt", "ymax=100")] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let image = [0, 0, 0, 0, 0, 12, 0, 4, 0, 16, 0, 4, 3, 0, 5, 1, 3, 1, 8, 0x51];
    assert_eq!(camgate(folder.path(), "reg eeprom all.txt --pal pal.txt -o a.bin").0, 0);
    assert_eq!(camgate(folder.path(), "reg eeprom bad.txt -o a.bin").0, 1);
    assert_eq!(camgate(folder.path(), "reg eeprom all.txt -o ./all.txt").0, 2);
    assert_eq!((read("a.bin"), read("all.txt")), (image.to_vec(), b"dout_en=1".to_vec()));
}
