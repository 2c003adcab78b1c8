//! A folder for each sensor: its driver, its facts and its registers' names.

pub(crate) mod gc0329;
pub(crate) mod imx219;
pub(crate) mod pas6329;
pub(crate) mod pas6337;
pub(crate) mod pc1030n;
mod pixart;
