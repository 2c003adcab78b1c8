//! The register bus between two clocks.

use camgate_gateware::soc::BusBridge;
use camgate_registers::FIRST_ON_PIXEL_CLOCK;

use crate::support::simulate;

const WRITE: u64 = 1 << 24;
const READ: u64 = 1 << 25;

#[test]
fn every_access_crosses_once_and_in_order_at_the_cores_top_rate() {
    const SYSTEM_PERIOD: u64 = 1000;
    let mut model = simulate(BusBridge::between(true));
    let [clock, bus, waiting, read_data, pixel_clock, pixel_bus, answer] =
        ["clock", "bus", "waiting", "read_data", "pixel_clock", "pixel_bus", "pipeline_answer"]
            .map(|it| model.port(it));
    ["receiver_answer", "compressor_answer", "reset"].into_iter().for_each(|name| model.set(model.port(name), 0_u8));
    let mut random = fastrand::Rng::with_seed(1);
    let value_at = |access: u64| (access >> 16 & 0xFF) * 251 + 1;
    // The periods drift through every phase.
    for pixel_period in [999, 751, 499] {
        let (mut sent, mut seen, mut ahead, mut idle, mut due) = (Vec::new(), Vec::new(), 0, 3, 0);
        let mut tick = |model: &mut camgate_bridge::Model, access: u64| {
            model.set(bus, access);
            model.tick(clock);
            ahead += SYSTEM_PERIOD;
            while ahead >= pixel_period {
                ahead -= pixel_period;
                let access = model.get(pixel_bus);
                model.set(answer, std::mem::replace(&mut due, if access & READ != 0 { value_at(access) } else { 0 }));
                model.tick(pixel_clock);
                if access & (READ | WRITE) != 0 {
                    assert!(std::mem::take(&mut idle) >= 3, "accesses too close");
                    seen.push(access);
                } else {
                    idle += 1;
                }
            }
        };
        for _ in 0..2000 {
            let access = random.u64(..WRITE) | if random.u8(..4) == 0 { READ } else { WRITE };
            let crosses = (access >> 16) as u8 >= FIRST_ON_PIXEL_CLOCK;
            sent.extend(crosses.then_some(access));
            tick(&mut model, access);
            let mut waited = 0;
            while model.is_high(waiting) {
                waited += 1;
                assert!(waited < 20 && model.get(read_data) == 0);
                tick(&mut model, 0);
            }
            assert_eq!(model.get(read_data), if crosses && access & READ != 0 { value_at(access) } else { 0 });
            (0..3).for_each(|_| tick(&mut model, 0));
        }
        (0..10).for_each(|_| tick(&mut model, 0));
        assert!(seen == sent, "at a period of {pixel_period}");
    }
}
