//! The small JPEG encoder's Verilog, against its reference and against two outside decoders.

mod bench;
mod budget;
mod coding;
mod decoders;
mod faults;
mod netlist;
mod pictures;
#[path = "../support/mod.rs"]
mod support;
mod timing;
