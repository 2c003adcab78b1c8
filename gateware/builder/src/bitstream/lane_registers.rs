//! Fixes the D-PHY's fastest registers beside lane 0's pad. They have half a clock, and the placer lets them drift apart.

use std::fs;

use anyhow::{Context, Result};
use camgate_boards::Family;
use serde_json::Value;

use super::Project;
use super::pads::site;

/// The cell whose `port` drives a net of the PHY, and where it goes.
struct Driver {
    net: &'static str,
    port: &'static str,
    columns_inward: u32,
    place_in_tile: &'static str,
}

fn drivers(family: Family) -> &'static [Driver] {
    match family {
        // Logic begins in the third column. These two use opposite edges, so they cannot share a tile.
        Family::Ecp5 => &[
            Driver { net: "fresh", port: "Q", columns_inward: 2, place_in_tile: "SLICEA.FF0" },
            Driver { net: "byte_clock", port: "Q", columns_inward: 3, place_in_tile: "SLICEA.FF0" },
        ],
        Family::Ice40 => &[Driver { net: "hurried", port: "O", columns_inward: 0, place_in_tile: "lc0" }],
    }
}

/// A logic tile by the pad that nextpnr's `log` gives a port.
fn tile_beside_pad(family: Family, log: &str, port: &str, columns_inward: u32) -> Option<String> {
    const UP5K_RAM_COLUMNS: [u32; 2] = [6, 19];
    const UP5K_TOP_LOGIC_ROW: u32 = 30;
    let (tile, _) = site(log, port)?;
    let (column, row) = tile.strip_prefix('X')?.split_once("/Y")?;
    let (column, row): (u32, u32) = (column.parse().ok()?, row.parse().ok()?);
    let (column, row) = match family {
        // Lanes enter on the left or the right, and never in a row of RAM or multipliers.
        Family::Ecp5 => (column.abs_diff(columns_inward), row),
        Family::Ice40 => (column - u32::from(UP5K_RAM_COLUMNS.contains(&column)), row.clamp(1, UP5K_TOP_LOGIC_ROW)),
    };
    Some(format!("X{column}/Y{row}"))
}

fn driver<'a>(top: &'a mut Value, net: &str, port: &str) -> Option<&'a mut Value> {
    let bits = top["netnames"].get(format!("receiver.phy.{net}"))?["bits"].clone();
    top["cells"].as_object_mut()?.values_mut().find(|cell| cell["connections"][port] == bits)
}

impl Project {
    pub(super) fn pin_lane_registers(&self) -> Result<()> {
        let family = self.build.board.fpga.family;
        let mut netlist: Value = serde_json::from_slice(&fs::read(self.path("top.json"))?)?;
        for Driver { net, port, columns_inward, place_in_tile } in drivers(family) {
            let tile = tile_beside_pad(family, &self.pads_log, "lane0", *columns_inward)
                .context("the constraints give lane0 no pin")?;
            let cell = driver(&mut netlist["modules"]["top"], net, port);
            cell.with_context(|| format!("nothing drives the PHY's {net}"))?["attributes"]["BEL"] =
                format!("{tile}/{place_in_tile}").into();
        }
        Ok(fs::write(self.path("top.json"), netlist.to_string())?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tile_beside_an_up5ks_pad_is_never_in_a_column_of_ram() {
        let log = "Info: constrained 'lane0' to bel 'X9/Y31/io0'\nInfo: constrained 'other' to bel 'X19/Y0/io0'";
        assert_eq!(tile_beside_pad(Family::Ice40, log, "lane0", 0).unwrap(), "X9/Y30");
        assert_eq!(tile_beside_pad(Family::Ice40, log, "other", 0).unwrap(), "X18/Y1");
    }

    #[test]
    fn the_tile_beside_an_ecp5s_pad_is_inward_on_both_sides() {
        let log = "Info: pin 'left$tr_io' constrained to Bel 'X0/Y11/PIOA'.\n\
                   Info: pin 'right$tr_io' constrained to Bel 'X72/Y20/PIOC'.";
        assert_eq!(tile_beside_pad(Family::Ecp5, log, "left", 2).unwrap(), "X2/Y11");
        assert_eq!(tile_beside_pad(Family::Ecp5, log, "right", 2).unwrap(), "X70/Y20");
    }
}
