//! Reads and checks camgate's board files. Internal to camgate: what stays stable is the file format, which
//! `docs/your-board.md` describes.

mod board;
mod budget;
mod build;
mod document;
mod part;
mod pins;
pub mod pll;
mod read;

pub use board::*;
pub use budget::Budget;
pub use build::{Build, Clocking, Electrical, Port, Voltage};
pub use document::{Mistake, Place, built_in_names};
pub use part::{Family, Fpga};
pub use pins::{Connector, Contact, Pin};
