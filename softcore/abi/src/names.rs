//! Boards, sensors and pixel formats.

use crate::coded::coded_enum;

coded_enum! {
    /// An FPGA board. Boards are files, and only the first two have a code.
    Board {
        /// ButterStick r1.0: ECP5, USB high speed.
        ButterStick = 0, "butterstick";
        /// iCEBreaker-bitsy v1.1: iCE40 UP5K, USB full speed.
        Bitsy = 1, "bitsy";
    }
    unlisted {
        /// Any other, which goes by its name. It is not in [`Board::ALL`], and never on the wire.
        Other = 255, "other";
    }
}

coded_enum! {
    /// The receiver that a bitstream holds.
    Input {
        /// The 8-bit parallel bus, with syncs or with BT.656 timing codes.
        Dvp = 0, "dvp";
        /// MIPI CSI-2.
        Csi2 = 1, "csi2";
    }
}

coded_enum! {
    /// An image sensor.
    Sensor {
        /// No sensor.
        None = 0, "none";
        /// GalaxyCore GC0329.
        Gc0329 = 1, "gc0329";
        /// PixArt PAS6329.
        Pas6329 = 2, "pas6329";
        /// PixArt PAS6337.
        Pas6337 = 3, "pas6337";
        /// Pixelplus PC1030N.
        Pc1030n = 4, "pc1030n";
        /// Sony IMX219.
        Imx219 = 5, "imx219";
        /// OmniVision OV7670.
        Ov7670 = 6, "ov7670";
        /// OmniVision OV2640.
        Ov2640 = 7, "ov2640";
        /// OmniVision OV5640 on its parallel port.
        Ov5640 = 8, "ov5640";
        /// OmniVision OV5640 on CSI-2, as on Digilent's Pcam 5C.
        Ov5640Csi2 = 9, "ov5640-csi2";
        /// OmniVision OV5647.
        Ov5647 = 10, "ov5647";
    }
}

coded_enum! {
    /// What the sensor sends.
    Source {
        /// Bayer samples.
        Raw = 0, "raw";
        /// YUV 4:2:2.
        Yuv = 1, "yuv";
        /// RGB in 5, 6 and 5 bits.
        Rgb565 = 2, "rgb565";
        /// RGB in 5 bits each.
        Rgb555 = 3, "rgb555";
        /// RGB in 4 bits each.
        Rgb444 = 4, "rgb444";
        /// Luminance alone.
        Grey = 5, "grey";
        /// Interlaced BT.656 with 525 lines.
        Bt656Ntsc = 6, "bt656-ntsc";
        /// Interlaced BT.656 with 625 lines.
        Bt656Pal = 7, "bt656-pal";
        /// The gateware's own test pattern.
        Pattern = 8, "pattern";
        /// JPEG files that the sensor has made itself.
        Jpeg = 9, "jpeg";
    }
}

coded_enum! {
    /// What crosses USB.
    Format {
        /// Y0 Cb Y1 Cr, BT.601, limited range.
        Yuyv = 0, "yuyv";
        /// Blue, green and red bytes, top line first.
        Rgb = 1, "rgb";
        /// One full-range luminance byte a pixel.
        Grey = 2, "grey";
        /// The sensor's Bayer samples: bytes at 8 bits, little-endian 16-bit words above.
        Raw = 3, "raw";
        /// A baseline JPEG file for each frame: YCbCr 4:2:2, BT.601, full range.
        Mjpeg = 4, "mjpeg";
    }
}

impl Format {
    /// Bytes on USB for each pixel. `raw_bits` matters for [`Format::Raw`] alone. [`Format::Mjpeg`] has no fixed
    /// size, and gives that of its pixels before compression.
    pub const fn bytes_per_pixel(self, raw_bits: u8) -> u8 {
        match self {
            Self::Rgb => 3,
            Self::Yuyv | Self::Mjpeg => 2,
            Self::Raw if raw_bits > 8 => 2,
            Self::Raw | Self::Grey => 1,
        }
    }
}

coded_enum! {
    /// The colours of a frame's first two by two pixels. Bit 0 of the code is red's column and bit 1 its row.
    Bayer {
        /// Red first.
        Rggb = 0, "rggb";
        /// Red second.
        Grbg = 1, "grbg";
        /// Red starts the second line.
        Gbrg = 2, "gbrg";
        /// Blue first.
        Bggr = 3, "bggr";
    }
}

impl Bayer {
    /// The order that remains when the first column, the first row or both are left out.
    pub const fn shifted(self, by_a_column: bool, by_a_row: bool) -> Self {
        match self.code() ^ (by_a_column as u8) ^ ((by_a_row as u8) << 1) {
            0 => Self::Rggb,
            1 => Self::Grbg,
            2 => Self::Gbrg,
            _ => Self::Bggr,
        }
    }
}

coded_enum! {
    /// The order of a YUV 4:2:2 pixel pair's bytes. Bit 0 of the code puts chroma first and bit 1 puts Cr before Cb.
    YuvOrder {
        /// Y0 Cb Y1 Cr.
        Yuyv = 0, "yuyv";
        /// Cb Y0 Cr Y1.
        Uyvy = 1, "uyvy";
        /// Y0 Cr Y1 Cb.
        Yvyu = 2, "yvyu";
        /// Cr Y0 Cb Y1.
        Vyuy = 3, "vyuy";
    }
}
