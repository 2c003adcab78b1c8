//! The PC1030N's interlaced BT.656 output.

use camgate_abi::names::Source;

use super::Pc1030n;
use super::map::*;
use crate::link::bt656::Raster;
use crate::link::parallel::Bus;
use crate::sensor::chips::{Moment, Shot};
use crate::sensor::output::{Course, Parallel};
use crate::sensor::picture::{Packing, Picture};
use crate::sensor::record::{Problem, require};

/// EAV and SAV.
const CODE_BYTES: usize = 8;

impl Pc1030n {
    /// `picture` is one field, before 640 columns are stretched to 720.
    pub(super) fn televise(&self, mut picture: Picture, bus: Bus, moment: &mut Moment) -> Result<Shot, Problem> {
        let get = |field| self.registers.get(field);
        require!(get(STANDARD) < 2, Setting, "BT.656 needs chip_mode 0 or 1, not {}", get(STANDARD));
        require!(matches!(picture.packing, Packing::Yuv(..)), Setting, "BT.656 needs a YUV format");
        let (row_pixels, rows) = (get(LAST_COLUMN) + 1, get(LAST_ROW) + 1);
        // PAL's frame of 1038 by 520 leaves as 864 by 625. Unconfirmed: other frame sizes keep the proportion.
        let (source, line_pixels, lines) = match get(STANDARD) {
            0 => (Source::Bt656Ntsc, row_pixels, rows),
            _ => (Source::Bt656Pal, row_pixels * 864 / 1038, rows * 625 / 520),
        };
        let active = picture.rows.count;
        (picture.columns, picture.rows) = (picture.columns.scaled(9, 8), picture.rows.scaled(2, 1));
        picture.columns.count &= !1;
        let width = picture.columns.count;
        let fits = width > 0 && active > 0 && 2 * width + CODE_BYTES <= 2 * line_pixels && active + 2 <= lines / 2;
        require!(fits, Setting, "fields of {width}x{active} do not fit a frame of {line_pixels}x{lines}");

        let before = [lines.div_ceil(2), lines / 2].map(|field_lines| field_lines - active - 1);
        let table = [(0, 1, before[0]), (0, 0, active), (0, 1, 1), (1, 1, before[1]), (1, 0, active), (1, 1, 1)];
        let raster = Raster::from_table(width, 2 * (line_pixels - width) - CODE_BYTES, &table);
        let samples: Vec<u16> =
            picture.render(moment.world, moment.seconds).iter().map(|&byte| byte.min(0xFE)).collect();
        let field = |first: usize| -> Vec<Vec<u8>> {
            let lines = samples.chunks(2 * width).skip(first).step_by(2);
            lines.map(|line| line.iter().map(|&sample| sample as u8).collect()).collect()
        };
        let runs = raster.runs.iter().flat_map(|run| std::iter::repeat_n(run, run.lines));
        let coded = raster.lines(&field(0), &field(1)).into_iter().zip(runs).map(|(mut line, run)| {
            let codes = TIMING_CODES + 4 * u16::from(run.second_field) + 2 * u16::from(!run.blanking);
            (line[3], line[raster.sav_index()]) = (self.registers.load(codes), self.registers.load(codes + 1));
            (line, !run.blanking)
        });
        let course = Course::Parallel(Parallel::coded(bus, coded.collect(), raster.sav_index() + 1));
        Ok(Shot { samples, width, packing: picture.packing, coded_as: Some(source), compressed: None, course })
    }
}
