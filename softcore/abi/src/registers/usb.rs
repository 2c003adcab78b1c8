//! The USB device and its video endpoint.
