//! Synthesis keeps the design's meaning.

use camgate_abi::controls::Control;
use camgate_abi::names::{Board, Format, Sensor as Chip, Source};
use camgate_build::bitstream::Project;
use camgate_models::SECOND;
use camgate_sim::board::Setup;
use camgate_tests::{Direct, setup};

use crate::assert_no_rule_broken;

/// Through the boot ROM, the firmware, the receiver, the pipeline and USB.
fn first_frame(setup: Setup, source: Source) -> Vec<u8> {
    let mut camera = Direct::start(setup).unwrap();
    if source == Source::Raw {
        camera.set(Control::Exposure, 8000).unwrap();
    }
    camera.stream(source, Format::Yuyv, (96, 32)).unwrap();
    let frame = camera.next_frame(SECOND).unwrap();
    assert!(frame.is_good && frame.data.len() == 96 * 32 * 2);
    assert_no_rule_broken(&camera.board);
    frame.data
}

/// yosys's models, but for the PLL, which it has only as a black box.
fn cell_models() -> String {
    let models = camgate_toolchain::synthesis::shared_file("ice40/cells_sim.v").unwrap();
    // Verilator cannot ask whether an input floats, and the netlist connects this one.
    models.replace("module SB_PLL40_", "module unused_pll_").replace(" || CLOCK_ENABLE === 1'bz", "")
}

/// yosys's I/O cell has a two-way pin, which Verilator will not join straight to an input port.
fn with_wires_to_input_cells(netlist: &str) -> String {
    let is_input = |port: &str| {
        netlist.lines().any(|line| line.trim().starts_with("input ") && line.ends_with(&format!(" {port};")))
    };
    let (mut text, mut wires) = (String::new(), String::new());
    for (number, line) in netlist.lines().enumerate() {
        let pin = line.trim().strip_prefix(".PACKAGE_PIN(").and_then(|rest| rest.split(')').next());
        match pin.filter(|pin| is_input(pin.split('[').next().unwrap())) {
            Some(pin) => {
                wires += &format!("assign pad{number} = {pin};\n");
                text += &line.replace(&format!("({pin})"), &format!("(pad{number})"));
            }
            None => text += line,
        }
        text.push('\n');
    }
    text.replace("endmodule", &format!("{wires}endmodule"))
}

fn compare(chip: Chip, source: Source) {
    let usual = || setup(Board::Bitsy, chip);
    let netlist = Project::new(&usual().build, None).unwrap().synthesise().unwrap().verilog().unwrap();
    assert!(netlist.contains("SB_LUT4") && !netlist.contains("always"), "it holds only cells");
    let netlist = with_wires_to_input_cells(&netlist);
    let expected = first_frame(usual(), source);
    assert!(expected.iter().step_by(2).any(|luma| luma.abs_diff(expected[0]) > 20), "a flat picture proves little");
    assert!(first_frame(Setup { netlist: Some((netlist, cell_models())), ..usual() }, source) == expected);
}

#[test]
#[ignore = "simulates every gate; ./run test-slow runs it"]
fn the_parallel_netlist_gives_the_same_frame_as_its_source() {
    compare(Chip::Gc0329, Source::Raw);
}

#[test]
#[ignore = "simulates every gate; ./run test-slow runs it"]
fn the_csi2_netlist_gives_the_same_frame_as_its_source() {
    compare(Chip::Pas6337, Source::Yuv);
}
