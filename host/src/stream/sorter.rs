//! Sorts pictures into good frames and losses, and weaves fields.

use std::time::Duration;

use crate::uvc::payloads::Picture;
use crate::{Frame, Layout};

/// What became of a stream's frames, from the first that had settled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Frames that arrived whole.
    pub good: u64,
    /// Frames with the error bit, of the wrong length, with a field missing, or that are no whole JPEG file.
    pub damaged: u64,
    /// Frames that the camera missed or could not send, or that were taken too late to be kept.
    pub dropped: u64,
}

#[derive(Default)]
pub struct Sorter {
    pub counts: Counts,
    /// Damaged frames since the last good one.
    pub damaged_in_a_row: u64,
    /// The number of the last picture.
    last_number: Option<u64>,
    /// A first field that waits for its second.
    first_field: Option<Picture>,
    /// The device time and the stream time of the last good frame.
    last_time: Option<(u32, Duration)>,
    sequence: u64,
}

impl Sorter {
    /// Takes each picture in order, and gives the frame that it completes.
    pub fn push(&mut self, mut picture: Picture, layout: &Layout) -> Option<Frame> {
        let fields = if layout.interlaced { 2 } else { 1 };
        let last = self.last_number.replace(picture.number);
        if last.is_none() && layout.interlaced && picture.second_field {
            // The stream began between the fields, and nothing was lost.
            return None;
        }
        let missed = last.map_or(0, |last| picture.number - last - 1) / fields;
        self.counts.dropped += missed;
        self.sequence += missed;
        picture.damaged = picture.damaged || !layout.is_whole(&picture.data);
        if layout.interlaced {
            picture = self.weave(picture, layout)?;
        }
        if picture.damaged {
            self.count_damage();
            return None;
        }
        let time = self.last_time.map_or(Duration::ZERO, |(device, time)| time + between(device, picture.time));
        self.last_time = Some((picture.time, time));
        self.counts.good += 1;
        self.damaged_in_a_row = 0;
        self.sequence += 1;
        Some(Frame { layout: *layout, sequence: self.sequence - 1, time, data: picture.data })
    }

    fn count_damage(&mut self) {
        self.counts.damaged += 1;
        self.damaged_in_a_row += 1;
        // Numbering starts with the first frame that the user gets.
        self.sequence += u64::from(self.counts.good > 0);
    }

    fn weave(&mut self, field: Picture, layout: &Layout) -> Option<Picture> {
        if !field.second_field {
            if self.first_field.replace(field).is_some() {
                self.count_damage();
            }
            return None;
        }
        let Some(first) = self.first_field.take() else { return Some(Picture { damaged: true, ..field }) };
        // Its partner comes half an interval later. The camera may have dropped two fields without a trace but this.
        let are_partners = field.number == first.number + 1 && between(first.time, field.time) < layout.interval;
        if first.damaged || field.damaged || !are_partners {
            return Some(Picture { damaged: true, ..first });
        }
        let (top, bottom) = if layout.second_field_on_top { (&field, &first) } else { (&first, &field) };
        let mut data = Vec::with_capacity(layout.frame_bytes());
        for (upper, lower) in top.data.chunks(layout.line_bytes()).zip(bottom.data.chunks(layout.line_bytes())) {
            data.extend_from_slice(upper);
            data.extend_from_slice(lower);
        }
        Some(Picture { data, ..first })
    }
}

/// From one device time to a later one, across the clock's wrap.
pub fn between(earlier: u32, later: u32) -> Duration {
    Duration::from_micros(later.wrapping_sub(earlier).into())
}
