//! The top level of each board.
