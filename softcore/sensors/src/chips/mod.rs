//! A folder for each sensor: its driver, its facts and its registers' names.

mod gc0329;
mod imx219;
mod omnivision;
mod ov2640;
mod ov5640;
mod ov5647;
mod ov7670;
mod pas6329;
mod pas6337;
mod pc1030n;
mod pixart;

use crate::facts::Facts;

/// Each sensor at each I2C address where it is looked for, in that order. Where two share an address, the one that is
/// identified without a write comes first. Those that are slow to start come last.
pub(crate) const SENSORS: &[(&Facts, u8)] = &[
    (&pc1030n::FACTS, gc0329::ADDRESS),
    (&pas6329::FACTS, pas6329::ADDRESS),
    (&pc1030n::FACTS, 0x33),
    (&pc1030n::FACTS, 0x32),
    (&pc1030n::FACTS, ov2640::ADDRESS),
    (&gc0329::FACTS, gc0329::ADDRESS),
    (&ov7670::FACTS, ov7670::ADDRESS),
    (&ov2640::FACTS, ov2640::ADDRESS),
    (&ov5640::PARALLEL_FACTS, ov5640::ADDRESS),
    (&imx219::FACTS, imx219::ADDRESS),
    (&pas6337::FACTS, pas6337::ADDRESS),
    (&ov5647::FACTS, ov5647::ADDRESS),
    (&ov5640::CSI2_FACTS, ov5640::ADDRESS),
];
