//! From the design to a file for the board.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use camgate_abi::names::{Board, Input};
use camgate_gateware::boards::{self, Voltage};
use camgate_gateware::primitives::MEMORY_FILE_MACRO;
use camgate_tools::synthesis::{Report, scratch_folder, yosys};
use camgate_tools::{Tool, run};
use tempfile::TempDir;

use crate::{timing, write_whole};

const MOST_CONSTRAINT_BYTES: u64 = 1 << 20;
/// The I/O standard of the sensor's pins in our ButterStick constraints, and of no others.
const SENSOR_STANDARD: &str = "LVCMOS25";

/// What to build.
#[derive(Clone, Debug)]
pub struct Build {
    /// The board.
    pub board: Board,
    /// Its receiver.
    pub input: Input,
    /// The supply of the ButterStick's sensor port.
    pub voltage: Voltage,
    /// A file to use in place of our constraints.
    pub constraints: Option<PathBuf>,
}

/// A synthesised design, ready to be placed.
pub struct Netlist {
    build: Build,
    folder: TempDir,
}

/// The name of the file to program.
pub fn file_name(board: Board) -> &'static str {
    if board == Board::Bitsy { "camgate.bin" } else { "camgate.bit" }
}

/// Where a build goes unless told otherwise.
pub fn default_folder(board: Board, input: Input) -> PathBuf {
    format!("target/bitstream/{board}-{input}").into()
}

impl Build {
    /// A build with our constraints and the default voltage.
    pub fn new(board: Board, input: Input) -> Self {
        Self { board, input, voltage: Voltage::default(), constraints: None }
    }

    fn constraints(&self) -> Result<String> {
        if let Some(path) = &self.constraints {
            let unreadable = || format!("cannot read the constraints file {}", path.display());
            let file = fs::metadata(path).with_context(unreadable)?;
            ensure!(
                file.is_file() && file.len() <= MOST_CONSTRAINT_BYTES,
                "{}: give a file of at most 1 MB",
                unreadable()
            );
            let text = fs::read(path).with_context(unreadable)?;
            ensure!(!text.contains(&0), "{}: save it as UTF-8, not UTF-16", unreadable());
            return Ok(String::from_utf8_lossy(&text).trim_start_matches('\u{FEFF}').replace("\r\n", "\n") + "\n");
        }
        let ours = match (self.board, self.input) {
            (Board::ButterStick, Input::Dvp) => include_str!("../../../constraints/butterstick-dvp.lpf"),
            (Board::ButterStick, Input::Csi2) => include_str!("../../../constraints/butterstick-csi2.lpf"),
            (Board::Bitsy, Input::Dvp) => include_str!("../../../constraints/bitsy-dvp.pcf"),
            (Board::Bitsy, Input::Csi2) => include_str!("../../../constraints/bitsy-csi2.pcf"),
            (board, input) => bail!("there are no constraints for {board} with {input}"),
        };
        Ok(ours.replace(SENSOR_STANDARD, self.voltage.io_standard()))
    }

    /// Runs yosys.
    pub fn synthesise(self) -> Result<Netlist> {
        camgate_image::check_room(self.board, self.input).map_err(anyhow::Error::msg)?;
        let mut constraints = self.constraints()?;
        constraints += &timing::derived_constraints(self.board, self.input, &constraints)?;
        let folder = scratch_folder()?;
        let memory = camgate_image::initial_memory(self.board, self.input);
        fs::write(folder.path().join("constraints"), constraints)?;
        fs::write(
            folder.path().join("memory.hex"),
            memory.iter().map(|word| format!("{word:08x}\n")).collect::<String>(),
        )?;
        let design = boards::design(self.board, self.input, self.voltage);
        fs::write(folder.path().join("top.v"), format!("`define {MEMORY_FILE_MACRO} \"memory.hex\"\n{design}"))?;
        let synthesis = if self.board == Board::Bitsy { "synth_ice40 -dsp -device u" } else { "synth_ecp5" };
        yosys(folder.path(), &format!("read_verilog top.v; {synthesis} -top top -json top.json"))?;
        let netlist = Netlist { build: self, folder };
        if (netlist.build.board, netlist.build.input) == (Board::Bitsy, Input::Csi2) {
            netlist.pin_lane_register()?;
        }
        Ok(netlist)
    }
}

impl Netlist {
    /// The netlist as Verilog that holds only the chip's cells.
    pub fn verilog(&self) -> Result<String> {
        yosys(
            self.folder.path(),
            "read_json top.json; hierarchy -top top; splitnets; opt_clean -purge; write_verilog -noattr cells.v",
        )?;
        Ok(fs::read_to_string(self.folder.path().join("cells.v"))?)
    }

    /// The UP5K's falling-edge bit has 4 ns to leave its pad, and the placer does not bring its register close enough.
    fn pin_lane_register(&self) -> Result<()> {
        let log = run(self.nextpnr()?.arg("--pack-only"))?;
        let place = timing::cell_beside_pad(&log, "lane0").context("the constraints give lane0 no pin")?;
        let path = self.folder.path().join("top.json");
        let mut json: serde_json::Value = serde_json::from_slice(&fs::read(&path)?)?;
        let cell = json.pointer_mut("/modules/top/cells/receiver.phy.fastest_input/attributes");
        cell.context("the netlist lacks the lane's register")?["BEL"] = place.into();
        Ok(fs::write(path, json.to_string())?)
    }

    fn nextpnr(&self) -> Result<Command> {
        let (tool, options) = match self.build.board {
            Board::Bitsy => (Tool::NextpnrIce40, "--up5k --package sg48 --pcf constraints"),
            _ => (Tool::NextpnrEcp5, "--um5g-85k --package CABGA381 --speed 8 --lpf constraints"),
        };
        let mut command = tool.command()?;
        command.current_dir(&self.folder).args(options.split(' ')).args(["--json", "top.json"]);
        Ok(command)
    }

    /// Runs nextpnr. The report may show a missed clock.
    pub fn place_and_route(&self, seed: u32) -> Result<Report> {
        run(self
            .nextpnr()?
            .args([if self.build.board == Board::Bitsy { "--asc" } else { "--textcfg" }, "routed"])
            .args("--report report.json --log nextpnr.log --quiet --timing-allow-fail".split(' '))
            .args(["--freq", &timing::UNCONSTRAINED_MHZ.to_string(), "--seed", &seed.to_string()]))?;
        Report::read(&self.folder.path().join("report.json"))
    }

    /// Places, routes and packs into `output`. A failure leaves the logs there, but no bitstream.
    pub fn finish(&self, seed: u32, output: &Path) -> Result<Report> {
        let report = self.place_and_route(seed);
        let bitstream = output.join(file_name(self.build.board));
        // An older bitstream beside the new report would pass for this one.
        if bitstream.exists() {
            fs::remove_file(&bitstream)?;
        }
        for name in ["report.json", "nextpnr.log", "yosys.log"] {
            match fs::read(self.folder.path().join(name)) {
                Ok(contents) => write_whole(&output.join(name), &contents)?,
                Err(_) => _ = fs::remove_file(output.join(name)),
            }
        }
        let report = report?;
        timing::check(&report)
            .with_context(|| format!("timing failed (see {})", output.join("nextpnr.log").display()))?;
        write_whole(&bitstream, &self.pack()?)?;
        Ok(report)
    }

    fn pack(&self) -> Result<Vec<u8>> {
        let (tool, options) = match self.build.board {
            Board::Bitsy => (Tool::Icepack, "routed packed"),
            _ => (Tool::Ecppack, "--compress --freq 38.8 routed packed"),
        };
        run(tool.command()?.current_dir(&self.folder).args(options.split(' ')))?;
        let packed = fs::read(self.folder.path().join("packed"))?;
        match self.build.board {
            Board::Bitsy => {
                camgate_image::with_firmware(packed, self.build.input).context("the firmware does not fit the flash")
            }
            _ => Ok(packed),
        }
    }
}
