use camgate_gateware::soc::timer::Timer;
use camgate_registers::{Registers, system};

use crate::support::{Bus, simulate};

#[test]
fn counts_microseconds_across_both_halves() {
    let mut timer = simulate(Timer::new(24));
    let clock = timer.port("clock");
    (0..24 * 70_000 + 2).for_each(|_| timer.tick(clock));
    assert_eq!(Bus(&mut timer).read(system::TIME_LOW), (70_000 - 65_536) as u16);
    assert_eq!(Bus(&mut timer).read(system::TIME_HIGH), 1);
}
