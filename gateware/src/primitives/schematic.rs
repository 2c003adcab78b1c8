//! A top module that only joins blocks to each other and to pins.
//!
//! A rust-hdl block's ports and parts are fixed when Rust compiles it, but a board's come from its file.

use std::collections::BTreeMap;
use std::fmt::Write;

use rust_hdl::core::atom::{Atom, AtomKind};
use rust_hdl::prelude::*;

use crate::verilog_named;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Direction {
    In,
    Out,
    InOut,
}

/// Blocks and the wires between them. A block's port is named as in `usb.pins.dp`.
///
/// # Panics
/// If a port is unknown, is driven twice or not at all, or is joined to one of another width: a mistake in the gateware.
#[derive(Default)]
pub struct Schematic {
    modules: String,
    instances: Vec<String>,
    ports: BTreeMap<String, (Direction, usize)>,
    /// What each input of a block is joined to.
    joined: BTreeMap<String, String>,
    /// The top module's ports, with their declarations.
    pins: Vec<(String, String)>,
    assignments: String,
}

/// Lists the ports of the block that it visits first.
#[derive(Default)]
struct PortFinder {
    path: Vec<String>,
    depth: usize,
    found: Vec<(String, (Direction, usize))>,
}

impl Probe for PortFinder {
    fn visit_start_scope(&mut self, name: &str, block: &dyn Block) {
        self.visit_start_namespace(name, block);
        self.depth += 1;
    }

    fn visit_start_namespace(&mut self, name: &str, _: &dyn Block) {
        self.path.push(name.into());
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        let direction = match signal.kind() {
            AtomKind::InputParameter => Direction::In,
            AtomKind::OutputParameter => Direction::Out,
            AtomKind::InOutParameter => Direction::InOut,
            _ => return,
        };
        if self.depth == 1 {
            self.found.push((format!("{}.{name}", self.path.join(".")), (direction, signal.bits())));
        }
    }

    fn visit_end_namespace(&mut self, _: &str, _: &dyn Block) {
        self.path.pop();
    }

    fn visit_end_scope(&mut self, _: &str, _: &dyn Block) {
        self.path.pop();
        self.depth -= 1;
    }
}

fn net(port: &str) -> String {
    port.replace('.', "$")
}

fn wire(name: &str, bits: usize) -> String {
    if bits == 1 { format!("wire {name}") } else { format!("wire [{}:0] {name}", bits - 1) }
}

impl Schematic {
    pub fn add(&mut self, name: &str, block: impl Block) {
        let mut finder = PortFinder::default();
        block.accept(name, &mut finder);
        self.ports.extend(finder.found);
        self.modules += &verilog_named(block, &format!("top${name}"));
        self.instances.push(name.into());
    }

    /// Joins a block's output to inputs.
    pub fn wire(&mut self, from: &str, to: &[&str]) {
        let bits = self.bits(from, Direction::Out);
        self.feed(&net(from), bits, to);
    }

    /// Joins one block's stream of pixels to another's.
    pub fn stream(&mut self, from: &str, to: &str) {
        for part in ["data", "marks"] {
            self.wire(&format!("{from}.{part}"), &[&format!("{to}.{part}")]);
        }
    }

    /// Holds inputs at a level.
    pub fn tie(&mut self, level: bool, to: &[&str]) {
        self.feed(&format!("1'b{}", u8::from(level)), 1, to);
    }

    /// A pin that feeds inputs, or nothing.
    pub fn input(&mut self, pin: &str, to: &[&str]) {
        let bits = to.first().map_or(1, |port| self.bits(port, Direction::In));
        self.declare("input", pin, bits);
        self.feed(pin, bits, to);
    }

    /// A pin that shows a block's output.
    pub fn output(&mut self, pin: &str, from: &str) {
        self.declare("output", pin, self.bits(from, Direction::Out));
        self.assignments += &format!("    assign {pin} = {};\n", net(from));
    }

    /// A pin that stays at a level.
    pub fn held(&mut self, pin: &str, level: bool) {
        self.declare("output", pin, 1);
        self.assignments += &format!("    assign {pin} = 1'b{};\n", u8::from(level));
    }

    /// A pin whose pad is in a block.
    pub fn pad(&mut self, pin: &str, port: &str) {
        self.declare("inout", pin, self.bits(port, Direction::InOut));
        self.joined.insert(port.into(), pin.into());
    }

    fn declare(&mut self, direction: &str, pin: &str, bits: usize) {
        self.pins.push((pin.into(), format!("{direction} {}", wire(pin, bits))));
    }

    fn bits(&self, port: &str, direction: Direction) -> usize {
        let found = self.ports.get(port).filter(|(actual, _)| *actual == direction);
        found.unwrap_or_else(|| panic!("there is no {direction:?} port {port}")).1
    }

    fn feed(&mut self, source: &str, bits: usize, to: &[&str]) {
        for &port in to {
            assert_eq!(self.bits(port, Direction::In), bits, "{port} and {source} differ in width");
            assert!(self.joined.insert(port.into(), source.into()).is_none(), "{port} is driven twice");
        }
    }

    /// The Verilog, with the top module named `top`.
    pub fn verilog(self) -> String {
        let names: Vec<_> = self.pins.iter().map(|(name, _)| name.as_str()).collect();
        let mut text = format!("module top({});\n", names.join(","));
        self.pins.iter().for_each(|(_, declaration)| _ = writeln!(text, "    {declaration};"));
        for (port, &(direction, bits)) in self.ports.iter().filter(|(port, _)| !self.joined.contains_key(*port)) {
            assert!(direction != Direction::In, "nothing drives {port}");
            _ = writeln!(text, "    {};", wire(&net(port), bits));
        }
        for instance in &self.instances {
            let connection = |port: &String| {
                let own = port.strip_prefix(instance)?.strip_prefix('.')?;
                Some(format!("\n        .{}({})", net(own), self.joined.get(port).cloned().unwrap_or(net(port))))
            };
            let connections: Vec<_> = self.ports.keys().filter_map(connection).collect();
            _ = writeln!(text, "    top${instance} {instance}({});", connections.join(","));
        }
        text + &self.assignments + "endmodule // top\n" + &self.modules
    }
}
