//! `camgate-build`, as a user runs it, and the check on clock domains.

mod boards;
mod crossings;
mod export;
mod flash;
mod wiring;

use std::process::{Command, Output};

fn camgate_build() -> Command {
    Command::new(env!("CARGO_BIN_EXE_camgate-build"))
}

#[track_caller]
fn assert_refused(output: Output, status: i32, reason: &str) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(status), "{message}");
    assert!(message.contains(reason), "{message}");
}

#[test]
fn a_bitstream_that_cannot_be_built_is_refused_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let build = |arguments: &str| {
        camgate_build().current_dir(&folder).arg("bitstream").args(arguments.split(' ')).output().unwrap()
    };
    assert_refused(build("ulx3s dvp"), 2, "bitsy-jpeg, butterstick, cynthion");
    assert_refused(build("ulx4m dvp"), 2, "no dvp input, only csi2");
    assert_refused(build("bitsy dvp --io-voltage 1.8"), 2, "fixed at 3.3 V");
    assert_refused(build("butterstick dvp --io-voltage 5"), 2, "1.8, 2.5, 2.8, 3.3");
    assert_refused(build("bitsy dvp --constraints mine.pcf"), 1, "cannot read the constraints file mine.pcf");
}
