//! The wiring's table and picture.

use std::fs;

use crate::{assert_refused, camgate_build};

fn wiring(call: &str) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    let odd = "format = 1\nextends = \"bitsy\"\nname = \"odd\"\ntitle = \"<script>R&D\"\n[inputs.dvp]\nxclk = 39\n";
    fs::write(folder.path().join("odd.toml"), odd).unwrap();
    let output = camgate_build()
        .current_dir(&folder)
        .arg("wiring")
        .args(call.split(' '))
        .args(["-o", "w.svg"])
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let lines: Vec<_> = str::from_utf8(&output.stdout)
        .unwrap()
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    (lines.join("\n"), fs::read_to_string(folder.path().join("w.svg")).unwrap())
}

#[test]
fn the_table_gives_connector_pins_pull_ups_and_supplies() {
    for (call, wanted) in [
        ("ulx3s-12f gc0329", "D<0> J1 pin 30 (GP10) C4\n"),
        ("ulx3s-12f gc0329", "SBCL J1 pin 5 (GN0) C11 pull up with 2.2 kΩ"),
        (
            "ulx3s-12f gc0329",
            "Warning: The board's pins have 3.3 V, but the GC0329's take 1.7 V to 3 V. Put level shifters",
        ),
        ("icepi-zero imx219", "CLK+ (pin 9) GPIO pin 21 J1\n"),
        ("icepi-zero imx219", "3V3 (pin 15) GPIO pin 1 (3V3)"),
        ("butterstick imx219", "take 3.3 V. Build the bitstream with --io-voltage 3.3."),
        ("butterstick gc0329", "Warning: At every power-up the bootloader puts 1.8 V"),
        ("bitsy pas6337", "DATA_DP edge pin 22 43 100 Ω across the pair"),
        ("ulx4m pas6337", "SYSCLK - - to a 24 MHz oscillator"),
        ("orangecrab pc1030n", "PCLK feather 5 B10\n"),
        ("odd.toml pc1030n", "X1 - 39\n"),
    ] {
        let table = wiring(call).0;
        assert!(table.contains(wanted), "{call}: {table}");
    }
    assert!(!wiring("icesugar pc1030n").0.contains("level shifters"));
}

#[test]
fn the_picture_joins_the_same_pins_and_keeps_text_as_text() {
    let picture = wiring("ulx3s-12f gc0329").1;
    let height = |text: &str| picture.lines().find(|line| line.contains(text)).expect(text).split('"').nth(3).unwrap();
    assert_eq!(height(">D&lt;0&gt;<"), height(">J1 pin 30 (GP10)<"));
    assert_ne!(height(">D&lt;1&gt;<"), height(">J1 pin 30 (GP10)<"));
    assert!(picture.contains("level shifters") && picture.matches("2.2 kΩ").count() == 2);
    assert!(wiring("odd.toml gc0329").1.contains("&lt;script&gt;R&amp;D"));
}

#[test]
fn a_sensor_that_the_board_cannot_take_is_refused() {
    let refused = |call: &str, reason| {
        assert_refused(camgate_build().arg("wiring").args(call.split(' ')).output().unwrap(), 2, reason)
    };
    refused("bitsy imx219", "two lanes");
    refused("cynthion imx219", "no csi2 input");
    refused("bitsy gc0329 -o wiring.png", ".svg");
}
