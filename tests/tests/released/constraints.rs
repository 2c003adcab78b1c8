//! Users' copies of the released constraints files, given to `--constraints`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use camgate_abi::names::Input;
use camgate_boards::{Board, Build};
use camgate_build::bitstream::Project;
use camgate_tests::program;

fn released() -> impl Iterator<Item = (Build, PathBuf)> {
    [("butterstick", "lpf"), ("bitsy", "pcf")].into_iter().flat_map(|(board, ending)| {
        [Input::Dvp, Input::Csi2].map(|input| {
            let path = format!("{}/tests/released/constraints/{board}-{input}.{ending}", env!("CARGO_MANIFEST_DIR"));
            (Board::open(board).unwrap().build(input).unwrap(), path.into())
        })
    })
}

/// Each port's pin, and each clock's rate.
fn facts(constraints: &str) -> BTreeMap<(bool, String), String> {
    let fact = |line: &str| match line.replace(['"', ';'], " ").split_whitespace().collect::<Vec<_>>()[..] {
        ["set_io", port, pin] | ["LOCATE", "COMP", port, "SITE", pin, ..] => Some(((true, port.into()), pin.into())),
        ["set_frequency", port, rate] | ["FREQUENCY", "PORT", port, rate, _] => {
            Some(((false, port.into()), rate.into()))
        }
        _ => None,
    };
    constraints.lines().filter_map(fact).collect()
}

#[test]
fn they_name_exactly_the_top_levels_ports_and_the_pins_that_the_board_files_do() {
    for (build, path) in released() {
        let theirs = facts(&std::fs::read_to_string(&path).unwrap());
        assert_eq!(facts(&camgate_build::constraints::generate(&build)), theirs, "{path:?}");
        let design = camgate_gateware::top::design(&build);
        let ports: BTreeSet<_> = design
            .lines()
            .find_map(|line| line.strip_prefix("module top("))
            .unwrap()
            .trim_end_matches(");")
            .split(',')
            .collect();
        assert_eq!(ports, theirs.keys().filter_map(|(_, port)| port.split('[').next()).collect(), "{path:?}");
        Project::new(&build, Some(&path)).unwrap();
    }
}

#[test]
#[ignore = "builds four bitstreams; ./run test-slow runs it"]
fn they_build_and_the_result_has_its_released_keys() {
    for (build, path) in released() {
        let folder = tempfile::tempdir().unwrap();
        let mut command = program("camgate-build");
        command.args(["bitstream", &build.board.name, build.input().name(), "--json", "--constraints"]).arg(&path);
        let output = command.arg("-o").arg(folder.path()).output().unwrap();
        assert!(output.status.success(), "{path:?}: {}", String::from_utf8_lossy(&output.stderr));
        let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
        assert!(std::fs::metadata(result["file"].as_str().unwrap()).unwrap().len() > 100_000);
        assert!(result["cells"].as_object().unwrap().values().all(|count| count.is_u64()));
        assert!(result["clocks_mhz"].as_object().unwrap().values().filter(|rate| rate.is_f64()).count() >= 3);
    }
}
