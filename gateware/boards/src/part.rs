//! The FPGAs.

use crate::document::{Entry, Place, Result};

/// An FPGA family.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Family {
    /// Lattice ECP5.
    #[default]
    Ecp5,
    /// Lattice iCE40 UltraPlus.
    Ice40,
}

impl Family {
    /// The system clock.
    pub const fn system_mhz(self) -> u32 {
        match self {
            Self::Ecp5 => 60,
            Self::Ice40 => 24,
        }
    }
}

/// The UP5K's I/O pins in its 48-pin package.
const SG48_PINS: [std::ops::RangeInclusive<u32>; 9] =
    [2..=4, 6..=6, 9..=21, 23..=23, 25..=28, 31..=32, 34..=38, 39..=41, 42..=48];

/// A die: its name, nextpnr's name, its block RAMs and its packages. The 12F is the 25F's die, and nextpnr uses all of it.
type Die = (&'static str, &'static str, u32, &'static [&'static str]);
const SMALL_PACKAGES: &[&str] = &["CABGA256", "CABGA381", "CSFBGA285", "TQFP144"];
const ECP5_DIES: [Die; 4] = [
    ("12F", "12k", 56, SMALL_PACKAGES),
    ("25F", "25k", 56, SMALL_PACKAGES),
    ("45F", "45k", 108, &["CABGA256", "CABGA381", "CABGA554", "CSFBGA285", "TQFP144"]),
    ("85F", "85k", 208, &["CABGA381", "CABGA554", "CABGA756", "CSFBGA285"]),
];
/// A series, with nextpnr's prefix for it and its speed grades.
const ECP5_SERIES: [(&str, &str, std::ops::RangeInclusive<u32>); 3] =
    [("LFE5U", "", 6..=8), ("LFE5UM", "um-", 6..=8), ("LFE5UM5G", "um5g-", 8..=8)];

/// One chip.
#[derive(Clone, Debug)]
pub struct Fpga {
    /// Its family.
    pub family: Family,
    /// As in `LFE5U-25F`.
    pub part: String,
    /// nextpnr's options for it.
    pub nextpnr: Vec<String>,
    /// Its block RAMs.
    pub block_rams: u32,
    /// The highest rate of a CSI-2 lane.
    pub lane_mbps: u32,
    /// The line that names the part.
    pub place: Place,
}

impl Fpga {
    pub(crate) fn read(section: &Entry) -> Result<Self> {
        const UP5K: &str = "iCE40UP5K";
        let part = section.section(&["part", "package", "speed_grade"])?.required("part")?;
        let mut parts = vec![(UP5K.to_owned(), None)];
        for series in &ECP5_SERIES {
            let dies = ECP5_DIES.iter().skip(usize::from(!series.1.is_empty()));
            parts.extend(dies.map(|die| (format!("{}-{}", series.0, die.0), Some((series, die)))));
        }
        let (name, ecp5) =
            part.choice(&parts.iter().map(|part| (part.0.as_str(), part.clone())).collect::<Vec<_>>())?;
        let package = |names: &[&'static str]| {
            section.required("package")?.choice(&names.iter().map(|&name| (name, name)).collect::<Vec<_>>())
        };
        let Some(((_, prefix, grades), &(_, size, block_rams, packages))) = ecp5 else {
            package(&["SG48"])?;
            section.section(&["part", "package"])?;
            let nextpnr = ["--up5k", "--package", "sg48"].map(String::from).into();
            return Ok(Self {
                family: Family::Ice40,
                part: name,
                nextpnr,
                block_rams: 30,
                lane_mbps: 250,
                place: part.place(),
            });
        };
        let (package, grade) = (package(packages)?, section.required("speed_grade")?.whole(grades.clone())?);
        Ok(Self {
            family: Family::Ecp5,
            part: name,
            nextpnr: format!("--{prefix}{size} --package {package} --speed {grade}")
                .split(' ')
                .map(String::from)
                .collect(),
            block_rams,
            // Twice the edge clock's limit for IDDRX2F. Unconfirmed below grade 8.
            lane_mbps: [624, 700, 800][grade as usize - 6],
            place: part.place(),
        })
    }

    /// Whether this could name an I/O pin. Only nextpnr knows an ECP5's.
    pub(crate) fn may_have_pin(&self, ball: &str) -> bool {
        let number = ball.trim_start_matches(|letter: char| letter.is_ascii_uppercase());
        let (letters, is_plain) = (ball.len() - number.len(), !number.starts_with(['0', '+']));
        number.parse::<u32>().is_ok_and(|number| match self.family {
            _ if !is_plain => false,
            Family::Ice40 => letters == 0 && SG48_PINS.iter().any(|pins| pins.contains(&number)),
            Family::Ecp5 if self.nextpnr.iter().any(|option| option == "TQFP144") => letters == 0 && number <= 144,
            Family::Ecp5 => (1..=2).contains(&letters) && number <= 32,
        })
    }
}
