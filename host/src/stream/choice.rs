//! Chooses what the camera cannot: when to take MJPEG, and from which source.

use std::time::Duration;

use super::Config;
use crate::{Control, Format, Mode, Source};

/// The modes of this source. With none named they are the sensor's, since the pattern must not stand in for it.
pub fn modes_of(all: &[Mode], source: Option<Source>) -> Vec<&Mode> {
    let has_sensor = all.iter().any(|mode| mode.source != Source::Pattern);
    let is_meant = |it: Source| source.map_or(it != Source::Pattern || !has_sensor, |source| source == it);
    all.iter().filter(|mode| is_meant(mode.source)).collect()
}

impl Config {
    /// Whether [`Config::attempts`] has anything to choose.
    pub(super) fn needs_modes(&self) -> bool {
        self.format.is_none() || (self.format == Some(Format::Mjpeg) && self.source.is_none())
    }

    /// What to ask of the camera, best first. There is at least one.
    pub(super) fn attempts(&self, all: &[Mode]) -> Vec<Self> {
        let mut modes = modes_of(all, self.source);
        let default_source = modes.first().map(|mode| mode.source);
        let offers = |format| modes.iter().any(|mode| mode.formats.contains(&format));
        let is_all_there_is = self.source == Some(Source::Jpeg) || (offers(Format::Mjpeg) && !offers(Format::Yuyv));
        let wish = Self { format: self.format.or(is_all_there_is.then_some(Format::Mjpeg)), ..self.clone() };
        if wish.format != Some(Format::Mjpeg) {
            return vec![wish];
        }
        modes.retain(|mode| mode.formats.contains(&Format::Mjpeg));
        modes.sort_by_key(|mode| {
            let has_other_size = self.size.is_some_and(|size| size != (mode.width, mode.height));
            (has_other_size, !self.is_fast_enough(mode.interval), Some(mode.source) != default_source, mode.interval)
        });
        let mut attempts = Vec::new();
        for attempt in modes.iter().map(|mode| wish.clone().source(mode.source)) {
            if !attempts.contains(&attempt) {
                attempts.push(attempt);
            }
        }
        if attempts.is_empty() { vec![wish] } else { attempts }
    }

    /// Whether frames this far apart come within a hundredth of the rate that is asked for, if any is.
    fn is_fast_enough(&self, interval: Duration) -> bool {
        let asked = self.settings.iter().rfind(|(control, _)| *control == Control::FrameRate);
        asked.is_none_or(|&(_, thousandths)| interval.as_secs_f64() * f64::from(thousandths) / 1000.0 <= 1.01)
    }
}
