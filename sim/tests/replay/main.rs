//! `camgate-sim replay`, run as a user runs it.

mod files;
mod links;
mod support;
