//! Strict pin-level models of image sensors, USB PHYs and a USB host.
