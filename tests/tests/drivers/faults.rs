//! A bus that refuses a byte, and a sensor that forgets or leaves.

use std::collections::BTreeMap;

use camgate_models::{Scene, Upset, Write};
use camgate_sensors::Control::*;
use camgate_sensors::{Error, Health, Size, facts};

use crate::picture::patches;
use crate::rig::Rig;
use crate::sensors;

type Step<'a> = &'a dyn Fn(&mut Rig) -> Result<(), Error>;

const SMALL: Option<Size> = Some(Size { width: 160, height: 120 });
/// Up to here every byte is tried. Beyond, so that long tables take no minutes, one in a prime number of them.
const THOROUGH_BYTES: usize = 150;

/// The last value written to each register since a time.
fn written(rig: &Rig, since: u64) -> BTreeMap<(u8, u16), u8> {
    let model = rig.model();
    let facts = facts::of(model.chip()).unwrap();
    // A register that is in every bank is recorded under the one that an earlier try left.
    let bank = |write: &Write| if facts.is_in_every_bank(write.address) { 0 } else { write.bank };
    model.writes().iter().filter(|it| it.time >= since).map(|it| ((bank(it), it.address), it.value)).collect()
}

#[test]
fn a_refusal_at_any_byte_is_an_error_and_another_try_works() {
    for sensor in sensors() {
        let mut rig = Rig::new(sensor, Scene::flat([128; 3]));
        let source = rig.driver.modes()[0].source;
        let plan = rig.driver.plan(source, SMALL, &rig.limits).unwrap();
        let steps: [Step; 3] =
            [&|rig| rig.driver.configure(&mut rig.bus, &plan), &|rig| rig.driver.start(&mut rig.bus), &|rig| {
                rig.driver.stop(&mut rig.bus)
            }];
        let mut bytes = 0;
        for step in steps {
            let (before, since) = (rig.driver.clone(), rig.board().bench.now());
            step(&mut rig).unwrap();
            let expected = written(&rig, since);
            // Each try gets a byte further, and the last must still make every write.
            rig.driver = before;
            for count in (0..THOROUGH_BYTES).chain((THOROUGH_BYTES..).step_by(37)) {
                let since = rig.board().bench.now();
                rig.board().refuse_after = Some(count);
                let outcome = step(&mut rig);
                if rig.board().refuse_after.take().is_some() {
                    assert_eq!((outcome, written(&rig, since)), (Ok(()), expected), "{sensor}");
                    break;
                }
                assert!(matches!(outcome, Err(Error::NoAnswer | Error::Refused)), "{sensor} {count}: {outcome:?}");
                bytes += 1;
            }
        }
        assert!(bytes > 100, "{sensor}: {bytes}");
        rig.try_stream(source, SMALL).unwrap();
        assert!((rig.picture().brightness() - 128.0).abs() < 15.0, "{sensor}");
    }
}

#[test]
fn a_sensor_that_resets_itself_is_noticed_and_gets_its_settings_back() {
    for sensor in sensors() {
        let mut rig = Rig::new(sensor, patches());
        rig.set(&[(Mirror, 1), if rig.has(Brightness) { (Brightness, 20) } else { (Gain, 1500) }]);
        rig.stream(rig.driver.modes()[0].source, 160, 120);
        let before = rig.picture();
        assert_eq!(rig.driver.health(&mut rig.bus), Health::Fine, "{sensor}");
        rig.model().inject(Upset::SelfReset);
        rig.board().bench.wait(30 * camgate_models::MS);
        assert_eq!(rig.driver.health(&mut rig.bus), Health::HasReset, "{sensor}");
        rig.restart();
        assert!(rig.picture().distance(&before) < 2.0, "{sensor}");
        assert_eq!(rig.driver.health(&mut rig.bus), Health::Fine, "{sensor}");
        rig.board().refuse_after = Some(0);
        assert_eq!(rig.driver.health(&mut rig.bus), Health::Gone(Error::NoAnswer), "{sensor}");
    }
}
