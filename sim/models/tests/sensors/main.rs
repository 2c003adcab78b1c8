//! The sensor models, judged at their pins. Register numbers and values are written out from the datasheets.

mod bus;
mod faults;
mod gc0329;
mod imx219;
mod jpeg;
mod modules;
mod optics;
mod ov2640;
mod ov5640;
mod ov5647;
mod ov7670;
mod pc1030n;
mod pixart;
mod probe;
mod rig;
mod scene;
mod upsets;
