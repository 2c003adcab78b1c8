//! What yosys makes of the encoder, whose sums it moves into the DSPs and whose tables it packs into block RAMs.

use std::fs;

use camgate_bridge::Design;
use camgate_gateware::jpeg::SmallEncoder;
use camgate_gateware::verilog;
use camgate_toolchain::synthesis::{scratch_folder, shared_file, yosys};

use crate::bench::{Bench, EAGER};
use crate::pictures;

#[test]
#[ignore = "simulates every gate; ./run test-slow runs it"]
fn the_netlist_gives_the_references_files() {
    let folder = scratch_folder().unwrap();
    fs::write(folder.path().join("core.v"), verilog(SmallEncoder::default())).unwrap();
    let script = "read_verilog core.v; synth_ice40 -dsp -device u -top top; write_verilog -noattr netlist.v";
    yosys(folder.path(), script).unwrap();
    let netlist = fs::read_to_string(folder.path().join("netlist.v")).unwrap();
    assert!(netlist.contains("SB_MAC16") && !netlist.contains("always"), "it holds only cells");
    // Verilator cannot ask whether an input floats.
    let cells = shared_file("ice40/cells_sim.v").unwrap().replace(" || CLOCK_ENABLE === 1'bz", "");
    let mut bench = Bench::around(&Design::new(netlist).cells(cells), 50, 6);
    for (paint, scale) in pictures::ALL.repeat(3).into_iter().zip([0, 40, 256, 0, 3000, 16383].repeat(4)) {
        let picture = paint(&mut bench.rng, 70, 22);
        bench.settings(scale, 3000);
        bench.check(&picture, EAGER);
    }
}
