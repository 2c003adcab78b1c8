//! The segments before the scan (T.81, section B.2), trusting no length in them.

use super::huffman::{Class, Table};
use super::marker::{self, APP0, APP15, COM, DHT, DQT, DRI, PREFIX, SOF0, SOI, SOS};

const BLOCK_SIDE: usize = 8;
const SAMPLE_BITS: u8 = 8;
/// Coefficients 0 to 63, with all their bits.
const WHOLE_BLOCKS: [u8; 3] = [0, 63, 0];
/// APP14's name. Its transform code can make the components something other than YCbCr.
const ADOBE: &[u8] = b"Adobe";
const ADOBE_YCBCR: u8 = 1;

/// What it takes to walk the scan.
#[derive(Default)]
pub struct Headers {
    dc_tables: [Option<Table>; 2],
    ac_tables: [Option<Table>; 2],
    has_quantiser: [bool; 4],
    components: Vec<Component>,
    pub mcus: usize,
    /// MCUs between restart markers, or 0 for none.
    pub restart_interval: usize,
}

struct Component {
    id: u8,
    /// Its blocks in an MCU, across and down.
    blocks: (u8, u8),
    quantiser: u8,
    /// DC and AC.
    tables: (u8, u8),
}

fn nibbles(byte: u8) -> (u8, u8) {
    (byte >> 4, byte & 0xF)
}

impl Headers {
    /// The headers of a baseline picture of this size, and all that follows them.
    pub fn parse(file: &[u8], size: (u16, u16)) -> Option<(Self, &[u8])> {
        let (mut headers, mut rest) = (Self::default(), file.strip_prefix(&[PREFIX, SOI])?);
        loop {
            let (kind, segment) = marker::split(rest)?;
            let length = u16::from_be_bytes(*segment.first_chunk()?).into();
            let body = segment.get(size_of::<u16>()..length)?;
            rest = &segment[length..];
            match kind {
                SOF0 if headers.components.is_empty() => headers.read_frame(body, size)?,
                DQT => headers.read_quantisers(body)?,
                DHT => headers.read_huffman_tables(body)?,
                DRI => headers.restart_interval = u16::from_be_bytes(body.try_into().ok()?).into(),
                SOS => return headers.read_scan(body).map(|()| (headers, rest)),
                APP0..=APP15 if body.starts_with(ADOBE) && body.last() != Some(&ADOBE_YCBCR) => return None,
                APP0..=APP15 | COM => {}
                _ => return None,
            }
        }
    }

    /// The DC and AC table of each block in an MCU.
    pub fn blocks(&self) -> Option<Vec<(&Table, &Table)>> {
        let mut blocks = Vec::new();
        for &Component { blocks: (across, down), tables: (dc, ac), .. } in &self.components {
            let dc = self.dc_tables.get(usize::from(dc))?.as_ref()?;
            let ac = self.ac_tables.get(usize::from(ac))?.as_ref()?;
            blocks.extend(std::iter::repeat_n((dc, ac), (across * down).into()));
        }
        Some(blocks)
    }

    fn read_frame(&mut self, body: &[u8], (width, height): (u16, u16)) -> Option<()> {
        let list = body.strip_prefix(&[SAMPLE_BITS])?.strip_prefix(&height.to_be_bytes())?;
        let (&count, list) = list.strip_prefix(&width.to_be_bytes())?.split_first()?;
        let (list, []) = list.as_chunks() else { return None };
        let component = |&[id, blocks, quantiser]: &[u8; 3]| Component {
            id,
            blocks: nibbles(blocks),
            quantiser,
            tables: Default::default(),
        };
        self.components = list.iter().map(component).collect();
        // Grey, 4:4:4, 4:2:2 and 4:2:0, since a sensor's registers can choose among them.
        let (across, down) = match (count, &self.components.iter().map(|it| it.blocks).collect::<Vec<_>>()[..]) {
            (1, &[luma @ (1, 1)]) | (3, &[luma @ ((1 | 2, 1) | (2, 2)), (1, 1), (1, 1)]) => luma,
            _ => return None,
        };
        let mcus = |pixels: u16, blocks: u8| usize::from(pixels).div_ceil(BLOCK_SIDE * usize::from(blocks));
        self.mcus = mcus(width, across) * mcus(height, down);
        Some(())
    }

    fn read_quantisers(&mut self, body: &[u8]) -> Option<()> {
        let (tables, []) = body.as_chunks::<{ 1 + BLOCK_SIDE * BLOCK_SIDE }>() else { return None };
        // The number's high half is 0 for steps of 8 bits.
        for [number, ..] in tables {
            *self.has_quantiser.get_mut(usize::from(*number))? = true;
        }
        Some(())
    }

    fn read_huffman_tables(&mut self, mut body: &[u8]) -> Option<()> {
        while let Some((&name, rest)) = body.split_first() {
            let (class, tables, number) = match nibbles(name) {
                (0, number) => (Class::Dc, &mut self.dc_tables, number),
                (1, number) => (Class::Ac, &mut self.ac_tables, number),
                _ => return None,
            };
            let table;
            (table, body) = Table::parse(class, rest)?;
            *tables.get_mut(usize::from(number))? = Some(table);
        }
        Some(())
    }

    /// The one scan must hold every component, in the frame's order.
    fn read_scan(&mut self, body: &[u8]) -> Option<()> {
        let (&count, list) = body.strip_suffix(&WHOLE_BLOCKS)?.split_first()?;
        let (list, []) = list.as_chunks() else { return None };
        if list.is_empty() || [list.len(), self.components.len()] != [count.into(); 2] {
            return None;
        }
        for (component, &[id, tables]) in self.components.iter_mut().zip(list) {
            if id != component.id || !*self.has_quantiser.get(usize::from(component.quantiser))? {
                return None;
            }
            component.tables = nibbles(tables);
        }
        Some(())
    }
}
