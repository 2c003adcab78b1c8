//! Has nextpnr place the pads alone, which takes seconds: only it knows which balls a package has, and which pair up.

use std::fs;
use std::path::Path;

use anyhow::{Result, anyhow};
use camgate_boards::{Electrical, Family, Port};
use camgate_toolchain::run;
use serde_json::json;

use super::{Project, flow};
use crate::constraints;

/// The tile and the pad in it that nextpnr's `log` gives a port, as in `X0/Y44` and `PIOA`.
pub(super) fn site<'a>(log: &'a str, port: &str) -> Option<(&'a str, &'a str)> {
    let names = [format!("'{port}'"), format!("'{port}$tr_io'")];
    let line = log.lines().find(|line| line.contains("constrained") && names.iter().any(|name| line.contains(name)))?;
    line.rsplit('\'').nth(1)?.rsplit_once('/')
}

/// A pair shares a tile. Which of the UP5K's two pads is + is unconfirmed, so either may be.
fn is_pair(family: Family, plus: (&str, &str), minus: (&str, &str)) -> bool {
    plus.0 == minus.0 && (family == Family::Ice40 || matches!((plus.1, minus.1), ("PIOA", "PIOB") | ("PIOC", "PIOD")))
}

impl Project {
    /// Returns nextpnr's log.
    pub(super) fn check_pins(&self, own_constraints: Option<&Path>) -> Result<String> {
        if own_constraints.is_none() && self.build.lanes() != 0 {
            self.check_pairs()?;
        }
        self.place_pads(&constraints::ports(&self.build), "constraints", own_constraints)
    }

    /// The real constraints name only the + pins, so these are placed as plain inputs.
    fn check_pairs(&self) -> Result<()> {
        let is_paired = |port: &Port| matches!(port.electrical, Electrical::Differential | Electrical::Partner);
        let plain =
            |(index, port)| Port { name: format!("pad{index}"), electrical: Electrical::Input, khz: None, ..port };
        let ports: Vec<_> = self.build.ports().into_iter().filter(is_paired).enumerate().map(plain).collect();
        let family = self.build.board.fpga.family;
        fs::write(self.path("pairs"), constraints::lines(family, &ports))?;
        let log = self.place_pads(&ports, "pairs", None)?;
        for [plus, minus] in ports.as_chunks().0 {
            let sites = site(&log, &plus.name).zip(site(&log, &minus.name));
            if !sites.is_some_and(|(plus, minus)| is_pair(family, plus, minus)) {
                let (plus, minus) = (plus.pin, minus.pin);
                let message = format!(
                    "{} cannot be on pins {} and {}, which are not the + and - of one pair; see the chip's pinout",
                    plus.key, plus.ball, minus.ball
                );
                return Err(plus.place.mistake(message).into());
            }
        }
        Ok(())
    }

    /// Returns nextpnr's log.
    fn place_pads(&self, ports: &[Port], constraints: &str, own_constraints: Option<&Path>) -> Result<String> {
        const FIRST_NET: u32 = 2;
        let declared = ports.iter().zip(FIRST_NET..).map(|(port, net)| {
            let is_output = matches!(port.electrical, Electrical::Output | Electrical::FastOutput);
            (port.name.clone(), json!({ "direction": if is_output { "output" } else { "input" }, "bits": [net] }))
        });
        let module = json!({ "attributes": { "top": 1 }, "ports": declared.collect::<serde_json::Map<_, _>>() });
        fs::write(self.path("pads.json"), json!({ "modules": { "top": module } }).to_string())?;
        let mut placer = self.nextpnr_with("pads.json", constraints)?;
        run(placer.args([flow(&self.build.board).routed_option, "pads"])).map_err(|failure| {
            let log = failure.to_string();
            let Some(reason) = log.lines().find_map(|line| line.strip_prefix("ERROR: ")) else { return failure };
            let is_named = |name: &str| reason.split(['\'', '$', ' ']).any(|word| word == name);
            let fpga = &self.build.board.fpga;
            match (own_constraints, ports.iter().find(|port| is_named(&port.name))) {
                (Some(path), _) => anyhow!("{}: {reason}; compare it with `camgate-build constraints`", path.display()),
                (None, Some(Port { pin, .. })) => {
                    let (key, ball) = (&pin.key, &pin.ball);
                    pin.place
                        .mistake(format!("{key} cannot be on pin {ball}; choose another. nextpnr says: {reason}"))
                        .into()
                }
                (None, None) => fpga
                    .place
                    .mistake(format!("the pins do not suit this {}. nextpnr says: {reason}", fpga.part))
                    .into(),
            }
        })
    }
}
