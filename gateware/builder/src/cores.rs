//! The cores that can be used without the rest.

use camgate_gateware::{input, isp, jpeg, soc};
use clap::{Args, ValueEnum};

/// A core. Its name is also its top module's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
#[value(rename_all = "snake_case")]
pub enum Core {
    /// MIPI CSI-2, from each lane's unaligned bytes to checked payload
    Csi2Rx,
    /// The 8-bit parallel bus with syncs
    DvpRx,
    /// The 8-bit parallel bus with BT.656 timing codes
    Bt656Rx,
    /// The edge-adaptive demosaic
    Demosaic,
    /// The bilinear demosaic
    DemosaicSmall,
    /// The baseline JPEG encoder
    Jpeg,
    /// The RV32I core
    Cpu,
}

/// What can be chosen when a core is exported.
#[derive(Args, Clone, Copy, Debug, Default)]
pub struct Options {
    /// Bits in a sample, for the demosaics: 8 to 12 [default: 8]
    #[arg(long, value_name = "N")]
    pub bits: Option<usize>,
    /// The longest line, for the demosaics and jpeg [default: 2048]
    #[arg(long, value_name = "N")]
    pub max_width: Option<usize>,
    /// Data lanes, for csi2_rx: 1 or 2 [default: 2]
    #[arg(long, value_name = "N")]
    pub lanes: Option<usize>,
}

impl Core {
    /// The core's Verilog, or what is wrong with the options.
    pub fn verilog(self, options: &Options) -> Result<String, String> {
        let is_demosaic = matches!(self, Self::Demosaic | Self::DemosaicSmall);
        // The receivers' and the encoder's ports carry bytes.
        let has_bytes = options.bits == Some(8) && self != Self::Cpu;
        for (name, given, applies) in [
            ("--bits", options.bits, is_demosaic || has_bytes),
            ("--max-width", options.max_width, is_demosaic || self == Self::Jpeg),
            ("--lanes", options.lanes, self == Self::Csi2Rx),
        ] {
            if given.is_some() && !applies {
                return Err(format!("{name} changes nothing in this core; leave it out"));
            }
        }
        let (bits, max_width) = (options.bits.unwrap_or(8), options.max_width.unwrap_or(2048));
        match (self, options.lanes.unwrap_or(2)) {
            (Self::Csi2Rx, lanes @ 1..=2) => Ok(input::csi2::export::csi2_rx(lanes)),
            (Self::Csi2Rx, lanes) => Err(format!("csi2_rx has 1 or 2 lanes, not {lanes}")),
            (Self::DvpRx, _) => Ok(input::export::dvp_rx()),
            (Self::Bt656Rx, _) => Ok(input::export::bt656_rx()),
            (Self::Demosaic, _) => isp::export::demosaic(bits, max_width),
            (Self::DemosaicSmall, _) => isp::export::demosaic_small(bits, max_width),
            (Self::Jpeg, _) => jpeg::export::jpeg(max_width),
            (Self::Cpu, _) => Ok(soc::export::cpu()),
        }
    }
}
