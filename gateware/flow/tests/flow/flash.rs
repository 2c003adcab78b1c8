//! Programming, against a stand-in for dfu-util that keeps what it is given.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Output;

use camgate_abi::names::Input;

use crate::{assert_refused, camgate_build};

const ECP5: &[u8] = b"\xFF\x00a comment\x00\xFF\xFF\xFF\xBD\xB3data";
const ICE40: &[u8] = b"\xFF\x00\x00\xFF\x7E\xAA\x99\x7Edata";
const RECORDER: &str =
    "#!/bin/sh\necho \"$1 $2 $3 $4 $5\" >>calls\nfor file; do :; done\n/bin/cp \"$file\" \"zone$4\"\n";

fn flash(folder: &Path, board: &str, contents: &[u8]) -> Output {
    // Copied by another process, since a file that this one has had open may count as busy.
    fs::write(folder.join("source"), RECORDER).unwrap();
    fs::set_permissions(folder.join("source"), PermissionsExt::from_mode(0o755)).unwrap();
    assert!(
        std::process::Command::new("cp").current_dir(folder).args(["source", "dfu-util"]).status().unwrap().success()
    );
    fs::write(folder.join("file"), contents).unwrap();
    camgate_build()
        .current_dir(folder)
        .env("PATH", folder)
        .args(["flash", board, "dvp", "--file", "file"])
        .output()
        .unwrap()
}

#[test]
fn each_board_is_written_in_its_user_zones_only() {
    let folder = tempfile::tempdir().unwrap();
    let read = |name: &str| fs::read(folder.path().join(name)).unwrap();
    assert!(flash(folder.path(), "butterstick", ECP5).status.success());
    assert_eq!(read("zone0"), ECP5);

    let file = camgate_image::with_firmware(ICE40.to_vec(), Input::Dvp).unwrap();
    assert!(flash(folder.path(), "bitsy", &file).status.success());
    assert_eq!((read("zone0").len(), [read("zone0"), read("zone1")].concat()), (0xA_0000 - 0x8_0000, file));
    let calls = "--device 1209:5af1 --alt 0 --reset\n--device 1d50:6146 --alt 1 --download\n--device 1d50:6146 --alt 0 --reset\n";
    assert_eq!(String::from_utf8(read("calls")).unwrap(), calls);
}

#[test]
fn a_wrong_file_never_reaches_the_board() {
    let folder = tempfile::tempdir().unwrap();
    assert_refused(flash(folder.path(), "butterstick", ICE40), 1, "not camgate's file for the butterstick");
    assert_refused(flash(folder.path(), "bitsy", ICE40), 1, "not camgate's file for the bitsy");
    assert_refused(flash(folder.path(), "bitsy", &[ICE40, &[0; 0x4_0000]].concat()), 1, "takes at most 262144");
    assert!(!folder.path().join("calls").exists());
}
