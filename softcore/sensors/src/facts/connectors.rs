//! Connectors that several modules have.

use super::GROUND;
use super::Signal::{self, *};

/// The Raspberry Pi's camera connector.
pub(crate) const FLEX_15_PINS: &[(Signal, &str)] = &[
    (LaneN(0), "D0- (pin 2)"),
    (LaneP(0), "D0+ (pin 3)"),
    (LaneN(1), "D1- (pin 5)"),
    (LaneP(1), "D1+ (pin 6)"),
    (ClockN, "CLK- (pin 8)"),
    (ClockP, "CLK+ (pin 9)"),
    (Reset, "ENABLE (pin 11)"),
    (Scl, "SCL (pin 13)"),
    (Sda, "SDA (pin 14)"),
];
pub(crate) const FLEX_15_SUPPLIES: &[(&str, &str)] = &[("3V3 (pin 15)", "3.3 V"), ("GND (pins 1, 4, 7, 10)", GROUND)];

/// The bare sensor's flex, as on an ESP32-CAM. Its ten data pins carry eight bits on the highest.
pub(crate) const FLEX_24_PINS: &[(Signal, &str)] = &[
    (Data(0), "D2 (pin 19)"),
    (Data(1), "D3 (pin 21)"),
    (Data(2), "D4 (pin 22)"),
    (Data(3), "D5 (pin 20)"),
    (Data(4), "D6 (pin 18)"),
    (Data(5), "D7 (pin 16)"),
    (Data(6), "D8 (pin 14)"),
    (Data(7), "D9 (pin 12)"),
    (Pclk, "PCLK (pin 17)"),
    (Hsync, "HREF (pin 9)"),
    (Vsync, "VSYNC (pin 7)"),
    (Xclk, "XCLK (pin 13)"),
    (Scl, "SCL (pin 5)"),
    (Sda, "SDA (pin 3)"),
    (Reset, "RESET (pin 6)"),
    (PowerDown, "PWDN (pin 8)"),
];
