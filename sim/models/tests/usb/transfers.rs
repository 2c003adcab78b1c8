//! The host's transfers with a device that behaves.

use camgate_models::usb::{Cable, Fault, Rig, Setup, Speed, Status, UlpiPhy};
use camgate_models::{MS, NS, US};

use crate::fake::function::{BULK, CONFIGURATION, DEVICE, LOAD, store};
use crate::fake::{Bench, KINDS, Kind, Quirk};

fn noise(length: usize) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(length as u64);
    (0..length).map(|_| random.u8(..)).collect()
}

#[test]
fn a_legal_reset_ends_at_the_best_common_speed() {
    for (kind, speed) in KINDS.into_iter().zip([Speed::High, Speed::Full, Speed::Full]) {
        let mut bench = Bench::new(kind, Quirk::None);
        bench.host.set_reset_time(10 * MS);
        assert_eq!(bench.wait_until_ready(), Ok(speed));
        assert!((10 * MS..11 * MS).contains(&bench.host.now()));
        assert_eq!(bench.enumerate().unwrap(), CONFIGURATION);
        assert_eq!(bench.control_in(Setup::get_descriptor(9, 0, 9)), Err(Status::Stalled));
        assert_eq!(bench.read(0x82, 64), Err(Status::NoResponse));
        assert_eq!(bench.control_in(Setup::get_descriptor(1, 0, 64)).unwrap(), DEVICE);
        bench.assert_clean();
    }
}

#[test]
fn control_data_of_any_length_crosses_a_slow_device() {
    for kind in KINDS {
        let mut bench = Bench::enumerated(kind);
        bench.function.slowness = 2;
        for length in [0, 1, 63, 64, 65, 128, 200] {
            bench.control_out(store(length), &noise(length)).unwrap();
            assert_eq!(bench.control_in(LOAD).unwrap(), noise(length));
        }
        assert_eq!(bench.host.counters().pings > 0, kind == Kind::UlpiHigh);
        bench.assert_clean();
    }
}

#[test]
fn polling_reaches_the_limit_of_the_bus_and_no_more() {
    // Tables 5-9 and 5-10.
    for (kind, bytes_per_ms) in KINDS.into_iter().zip([8 * 13 * 512, 19 * 64, 19 * 64]) {
        let mut bench = Bench::enumerated(kind);
        bench.function.source.extend(noise(7 * bytes_per_ms));
        bench.host.bulk_in(BULK, 1 << 20);
        bench.run_for(MS);
        let before = bench.host.counters().bulk_bytes;
        bench.run_for(4 * MS);
        assert_eq!(bench.host.counters().bulk_bytes - before, 4 * bytes_per_ms as u64, "{kind:?}");
        bench.assert_clean();
    }
}

#[test]
fn reads_end_short_full_cancelled_or_overflowed() {
    let mut bench = Bench::enumerated(Kind::UlpiHigh);
    for length in [511, 512, 513] {
        bench.function.source.extend(noise(length));
        bench.function.is_ending = true;
        assert_eq!(bench.read(BULK, 2048).unwrap(), noise(length));
    }
    bench.function.source.extend(noise(1536));
    assert_eq!(bench.read(BULK, 512).unwrap(), noise(1536)[..512]);
    assert_eq!(bench.read(BULK, 100), Err(Status::Overflow));
    let id = bench.host.bulk_in(BULK, 2048);
    while bench.function.source.len() > 512 {
        bench.tick();
    }
    bench.run_for(3 * US);
    assert!(bench.host.cancel(id));
    let completion = bench.finish(id);
    assert_eq!((completion.status, &completion.data[..]), (Status::Cancelled, &noise(1536)[512..]));
    assert!(!bench.host.cancel(id));
    bench.assert_clean();
}

#[test]
fn toggles_follow_the_requests_that_reset_them() {
    let mut bench = Bench::enumerated(Kind::Pins);
    bench.function.source.extend(noise(640));
    let requests =
        [Setup::clear_halt(BULK), Setup::set_interface(1, 0), Setup::set_configuration(1), Setup::set_interface(0, 0)];
    for (request, expected) in requests.into_iter().chain([Setup::clear_halt(BULK)]).zip(noise(640).chunks(64)) {
        assert_eq!(bench.read(BULK, 64).unwrap(), expected);
        bench.control_out(request, &[]).unwrap();
    }
    bench.assert_clean();
}

#[test]
fn no_fault_loses_or_repeats_a_byte() {
    use Fault::*;
    let faults = [
        CorruptToken,
        StuffingError,
        CorruptData,
        CorruptReply,
        LoseHostHandshake,
        LoseDeviceHandshake,
        ForeignTraffic,
    ];
    for kind in KINDS {
        let mut bench = Bench::new(kind, Quirk::None);
        bench.cable = Cable::new().clock_error_ppm(2500).jitter(4 * NS, 1);
        bench.enumerate().unwrap();
        for (round, fault) in faults.into_iter().cycle().take(70).enumerate() {
            let (data, before) = (noise(1536 + round)[..1536].to_vec(), bench.host.counters());
            bench.function.source.extend(&data);
            let read = bench.host.bulk_in(BULK, 1536);
            bench.host.control(store(130), &data[..130]);
            let load = bench.host.control(LOAD, &[]);
            while bench.host.counters().transactions < before.transactions + round as u64 / 7 {
                bench.tick();
            }
            bench.host.inject(fault);
            assert_eq!(bench.finish(read).result().unwrap(), data, "{kind:?} {fault:?}");
            assert_eq!(bench.finish(load).result().unwrap(), data[..130], "{kind:?} {fault:?}");
            let after = bench.host.counters();
            assert_eq!(after.faults, before.faults + 1);
            assert_eq!(after.errors - before.errors, u64::from(!matches!(fault, LoseHostHandshake | ForeignTraffic)));
        }
        bench.assert_clean();
    }
}

#[test]
fn an_abandoned_transfer_makes_way_for_the_next() {
    let mut bench = Bench::enumerated(Kind::UlpiHigh);
    bench.control_out(store(200), &noise(200)).unwrap();
    bench.host.inject(Fault::AbandonControl { after: 3 });
    let id = bench.host.control(LOAD, &[]);
    assert_eq!(bench.control_in(LOAD).unwrap(), noise(200));
    let abandoned = bench.host.take(id).unwrap();
    assert_eq!((abandoned.status, abandoned.data.len()), (Status::Cancelled, 128));
    bench.assert_clean();
}

#[test]
fn a_pause_or_suspension_only_delays() {
    for kind in KINDS {
        let mut bench = Bench::enumerated(kind);
        for (fault, time) in [(Fault::Pause(4 * MS), 4 * MS), (Fault::Suspend(6 * MS), 7 * MS)] {
            let start = bench.host.now();
            bench.host.inject(fault);
            assert_eq!(bench.control_in(Setup::get_descriptor(1, 0, 18)).unwrap(), DEVICE);
            assert!((time..time + MS / 4).contains(&(bench.host.now() - start)), "{kind:?} {fault:?}");
        }
        bench.assert_clean();
    }
}

#[test]
fn a_reset_or_an_unplugged_device_ends_the_transfers() {
    for kind in KINDS {
        let mut bench = Bench::enumerated(kind);
        for unplugs in [false, true] {
            let (id, speed) = (bench.host.bulk_in(BULK, 512), bench.host.speed());
            bench.run_for(33 * US);
            if unplugs {
                bench.is_powered = false
            } else {
                bench.host.inject(Fault::Reset)
            }
            assert_eq!(bench.finish(id).status, Status::Reset);
            bench.run_for(20 * US);
            bench.is_powered = true;
            assert_eq!(bench.enumerate().unwrap(), CONFIGURATION);
            assert_eq!(bench.host.speed(), speed);
        }
        assert_eq!(bench.host.counters().resets, 3);
        bench.assert_clean();
    }
}

#[test]
fn register_writes_survive_the_phy_taking_the_bus() {
    for seed in 0..16 {
        let mut bench = Bench::new(Kind::UlpiHigh, Quirk::None);
        bench.phy = UlpiPhy::new().seed(seed);
        (0..8).for_each(|write| bench.phy.abort_register_write((seed as u32 + write) % 4));
        bench.enumerate().unwrap();
        assert_eq!([0x04, 0x0A].map(|address| bench.phy.register(address)), [0x40, 0x00]);
        bench.assert_clean();
    }
}
