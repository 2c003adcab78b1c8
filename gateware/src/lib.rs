//! camgate's gateware, in rust-hdl. Internal to camgate: what stays stable is the exported Verilog.
//!
//! rust-hdl's Verilog does not always mean what the Rust means. `docs/contributing.md` has the rules.
// rust-hdl derives public methods that have no documentation.
#![allow(missing_docs)]
// rust-hdl has no `let`, `else` expressions or `+=`, and these lints ask for what it cannot translate.
#![allow(clippy::collapsible_if, clippy::collapsible_else_if, clippy::needless_range_loop, clippy::vec_init_then_push)]

mod cdc;
pub mod compressor;
pub mod input;
pub mod isp;
pub mod jpeg;
pub mod primitives;
pub mod soc;
pub mod stream;
pub mod top;
pub mod usb;
mod verilog;

pub use verilog::{verilog, verilog_named};
