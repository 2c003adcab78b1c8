//! The receivers, the frame check and the test pattern.
