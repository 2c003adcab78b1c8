//! From sensor pins to checked frames.
