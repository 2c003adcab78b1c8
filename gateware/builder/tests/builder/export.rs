use std::fs;

use camgate_toolchain::Tool;

use crate::{assert_refused, camgate_build};

/// `docs/cores.md` explains each.
const WAIVERS: &[&str] = &["-Wno-WIDTH"];

#[test]
fn every_core_is_stand_alone_verilog_that_passes_verilators_lint() {
    let folder = tempfile::tempdir().unwrap();
    let calls = [
        "csi2_rx",
        "csi2_rx --lanes 1",
        "dvp_rx",
        "bt656_rx",
        "demosaic --bits 8 --max-width 1280",
        "demosaic --bits 12",
        "demosaic_small --bits 10 --max-width 640",
        "jpeg --max-width 640",
        "cpu",
    ];
    for call in calls {
        let words: Vec<_> = call.split(' ').collect();
        assert!(
            camgate_build()
                .current_dir(&folder)
                .arg("verilog")
                .args(&words)
                .args(["-o", "core.v"])
                .status()
                .unwrap()
                .success()
        );
        let mut lint = Tool::Verilator.command().unwrap();
        let lint = lint
            .current_dir(&folder)
            .args(["--lint-only", "--top-module", words[0], "core.v"])
            .args(WAIVERS)
            .output()
            .unwrap();
        assert!(lint.status.success(), "{call}: {}", String::from_utf8_lossy(&lint.stderr));

        // Several cores must be able to share a project.
        let verilog = fs::read_to_string(folder.path().join("core.v")).unwrap();
        let mut modules = verilog.lines().filter_map(|line| line.trim().strip_prefix("module "));
        assert!(modules.all(|name| name.starts_with(words[0])), "{call}");
    }
}

#[test]
fn a_wrong_call_names_its_mistake_and_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let export =
        |call: &str| camgate_build().current_dir(&folder).arg("verilog").args(call.split(' ')).output().unwrap();
    assert_refused(export("csi2_rx --lanes 4 -o core.v"), 2, "1 or 2 lanes");
    assert_refused(export("demosaic --bits 16 -o core.v"), 2, "12");
    assert_refused(export("demosaic --max-width 0 -o core.v"), 2, "2048");
    assert_refused(export("cpu --lanes 1 -o core.v"), 2, "--lanes");
    assert_refused(export("cpu -o missing/core.v"), 1, "missing/core.v");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
}
