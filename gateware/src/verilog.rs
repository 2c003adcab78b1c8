//! From a block to its Verilog.

use rust_hdl::core::atom::{Atom, AtomKind};
use rust_hdl::core::check_error::CheckError;
use rust_hdl::core::check_logic_loops::check_logic_loops;
use rust_hdl::core::check_write_inputs::check_inputs_not_written;
use rust_hdl::prelude::*;

/// The block as Verilog, with its top module named `top`.
///
/// # Panics
/// If a signal is undriven or read before it is written, which is a mistake in the gateware.
pub fn verilog(mut block: impl Block) -> String {
    block.connect_all();
    let mut undriven = Undriven::default();
    block.accept("top", &mut undriven);
    assert!(undriven.found.is_empty(), "undriven signals: {:?}", undriven.found);
    let checked: Result<(), CheckError> = check_logic_loops(&block).and_then(|()| check_inputs_not_written(&block));
    checked.expect("the gateware breaks one of rust-hdl's rules");
    generate_verilog_unchecked(&block)
}

/// The block as Verilog whose top module is `name` and whose other modules start with it.
pub fn verilog_named(block: impl Block, name: &str) -> String {
    let text = verilog(block);
    let mut renamed = String::with_capacity(text.len());
    for line in text.lines() {
        let code = line.trim_start();
        let module_at = ["module ", "endmodule // ", ""]
            .into_iter()
            .find_map(|lead| code.strip_prefix(lead)?.strip_prefix("top").map(|rest| (lead, rest)))
            .filter(|(lead, rest)| !lead.is_empty() || (rest.starts_with('$') && !rest.contains('=')));
        match module_at {
            Some((lead, rest)) => renamed.extend([&line[..line.len() - code.len()], lead, name, rest]),
            None => renamed.push_str(line),
        }
        renamed.push('\n');
    }
    renamed
}

/// Lists undriven signals by name. The top module's inputs are driven from outside.
#[derive(Default)]
struct Undriven {
    path: Vec<String>,
    depth: usize,
    found: Vec<String>,
}

impl Probe for Undriven {
    fn visit_start_scope(&mut self, name: &str, _: &dyn Block) {
        self.path.push(name.into());
        self.depth += 1;
    }

    fn visit_start_namespace(&mut self, name: &str, _: &dyn Block) {
        self.path.push(name.into());
    }

    fn visit_atom(&mut self, name: &str, signal: &dyn Atom) {
        let from_outside =
            self.depth == 1 && matches!(signal.kind(), AtomKind::InputParameter | AtomKind::InOutParameter);
        if !signal.connected() && !from_outside {
            self.found.push(format!("{}.{name}", self.path.join(".")));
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
