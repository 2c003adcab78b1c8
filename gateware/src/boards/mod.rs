//! The top level of each board.

mod rails;

pub use rails::{Rails, Voltage};
