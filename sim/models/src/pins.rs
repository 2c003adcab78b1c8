//! Simulated time, and the pins between a sensor and the FPGA.

/// Simulated time, in picoseconds.
pub type Time = u64;

/// A nanosecond.
pub const NS: Time = 1_000;
/// A microsecond.
pub const US: Time = 1_000 * NS;
/// A millisecond.
pub const MS: Time = 1_000 * US;
/// A second.
pub const SECOND: Time = 1_000 * MS;
/// The time of an event that will not happen.
pub const NEVER: Time = Time::MAX;

/// What the FPGA drives, apart from the sensor's clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inputs {
    /// The reset pin's level: low holds the sensor in reset.
    pub reset_n: bool,
    /// The power-down pin's level: high puts the sensor to sleep.
    pub power_down: bool,
    /// False while the FPGA pulls SCL low. The sensor adds its own pull.
    pub scl: bool,
    /// False while the FPGA pulls SDA low. The sensor adds its own pull.
    pub sda: bool,
}

impl Inputs {
    /// In reset and asleep, with the bus free. Every sensor starts so.
    pub const OFF: Self = Self { reset_n: false, power_down: true, scl: true, sda: true };
    /// Out of reset and awake, with the bus free.
    pub const ON: Self = Self { reset_n: true, power_down: false, scl: true, sda: true };
}

/// What a sensor drives, one bit a pin. A pin that is not driven reads low.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pins(pub u16);

impl Pins {
    /// D0 to D7.
    pub const DATA: u16 = 0xFF;
    /// The pixel clock.
    pub const PCLK: u16 = 1 << 8;
    /// The line sync.
    pub const HSYNC: u16 = 1 << 9;
    /// The frame sync.
    pub const VSYNC: u16 = 1 << 10;
    /// The D-PHY clock lane, as a differential input sees it.
    pub const LANE_CLOCK: u16 = 1 << 11;
    /// The D-PHY data lanes, as differential inputs see them.
    pub const LANES: [u16; 2] = [1 << 12, 1 << 13];
    /// Set while SDA is pulled low.
    pub const SDA_LOW: u16 = 1 << 14;
    /// Set while SCL is pulled low.
    pub const SCL_LOW: u16 = 1 << 15;
    /// The whole parallel bus.
    pub const PARALLEL: u16 = Self::DATA | Self::PCLK | Self::HSYNC | Self::VSYNC;
    /// The whole D-PHY link.
    pub const SERIAL: u16 = Self::LANE_CLOCK | Self::LANES[0] | Self::LANES[1];

    /// Whether any pin of the mask is high.
    #[inline]
    pub const fn is_high(self, mask: u16) -> bool {
        self.0 & mask != 0
    }

    /// These pins, with those of the mask at a level.
    #[inline]
    pub const fn with(self, mask: u16, high: bool) -> Self {
        Self(if high { self.0 | mask } else { self.0 & !mask })
    }

    /// D0 to D7.
    #[inline]
    pub const fn data(self) -> u8 {
        self.0 as u8
    }

    /// The pixel clock's level.
    #[inline]
    pub const fn pclk(self) -> bool {
        self.is_high(Self::PCLK)
    }

    /// The line sync's level.
    #[inline]
    pub const fn hsync(self) -> bool {
        self.is_high(Self::HSYNC)
    }

    /// The frame sync's level.
    #[inline]
    pub const fn vsync(self) -> bool {
        self.is_high(Self::VSYNC)
    }

    /// The clock lane's level.
    #[inline]
    pub const fn lane_clock(self) -> bool {
        self.is_high(Self::LANE_CLOCK)
    }

    /// The level of data lane 0 or 1.
    #[inline]
    pub const fn lane(self, index: usize) -> bool {
        self.is_high(Self::LANES[index])
    }

    /// Whether the sensor pulls SDA low.
    #[inline]
    pub const fn sda_low(self) -> bool {
        self.is_high(Self::SDA_LOW)
    }

    /// Whether the sensor pulls SCL low.
    #[inline]
    pub const fn scl_low(self) -> bool {
        self.is_high(Self::SCL_LOW)
    }
}
