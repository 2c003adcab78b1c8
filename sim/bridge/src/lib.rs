//! Runs Verilog under Verilator from Rust. Internal to camgate: this interface may change.
//!
//! A [`Design`] compiles to a shared library, cached by its contents, and a [`Model`] is one running copy.
//! Whatever the Verilog gives no initial value starts random.

mod compile;
mod model;

pub use compile::Design;
pub use model::{Model, Port, Start};
