//! `camgate-build`: bitstreams and stand-alone Verilog.

fn main() {}
