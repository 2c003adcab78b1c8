//! Each check fires on a device that breaks its rule, and not at the rule's limit.

use camgate_models::MS;
use camgate_models::usb::{Fault, Host, LinkPins, Rig, Setup, Speed, UlpiPhy};

use crate::fake::function::{BULK, store};
use crate::fake::{Bench, Kind, Quirk};

/// The first violation in a session that uses everything.
fn first_violation(kind: Kind, quirk: Quirk) -> Option<String> {
    let mut bench = Bench::new(kind, quirk);
    bench.phy.abort_register_write(1);
    bench.function.source.extend([0xFF; 4096]);
    bench.host.control(Setup::get_descriptor(1, 0, 8), &[]);
    bench.host.control(store(3), &[1, 2, 3]);
    for fault in [Fault::LoseHostHandshake, Fault::CorruptReply, Fault::ForeignTraffic] {
        while !bench.host.is_idle() && bench.host.violations().is_empty() && bench.host.now() < 20 * MS {
            bench.tick();
        }
        bench.host.inject(fault);
        bench.host.bulk_in(BULK, 1024);
    }
    bench.run_for(2 * MS);
    bench.host.inject(Fault::Suspend(0));
    bench.run_for(7 * MS);
    assert!(bench.host.is_idle() || !bench.host.violations().is_empty(), "{kind:?} with {quirk:?} hangs");
    bench.host.violations().first().map(|violation| violation.text.clone())
}

#[track_caller]
fn assert_reported(kind: Kind, cases: &[(Quirk, &str)]) {
    for &(quirk, words) in cases {
        let text = first_violation(kind, quirk).unwrap_or_default();
        assert!(text.contains(words), "{kind:?} with {quirk:?} gave {text:?}, not {words:?}");
    }
}

#[test]
fn the_limits_themselves_pass() {
    let cases = [
        (Kind::UlpiHigh, [Quirk::AnswersAfter(2), Quirk::AnswersAfter(14), Quirk::NyetToOut]),
        (Kind::UlpiHigh, [Quirk::ChirpsFor(1000), Quirk::RevertsAfter(3001), Quirk::RevertsAfter(3124)]),
        (Kind::UlpiFull, [Quirk::AnswersAfter(7), Quirk::AnswersAfter(18), Quirk::None]),
        (Kind::Pins, [Quirk::AnswersAfter(8), Quirk::AnswersAfter(25), Quirk::None]),
    ];
    for (kind, quirks) in cases {
        for quirk in quirks {
            assert_eq!(first_violation(kind, quirk), None, "{kind:?} with {quirk:?}");
        }
    }
}

#[test]
fn protocol_rules_are_checked() {
    let cases = [
        (Quirk::BadCrc, "bad CRC"),
        (Quirk::LongHandshake, "bytes after its PID"),
        (Quirk::NakToSetup, "Nak in answer to Setup"),
        (Quirk::StuckToggle, "wrong data toggle"),
        (Quirk::LongPacket, "is the most"),
        (Quirk::IgnoresLength, "more data than the request"),
        (Quirk::IgnoresFirstTry, "ignored a good In"),
        (Quirk::AssumesAck, "not sent again as it was"),
        (Quirk::RepeatsOtherData, "not sent again as it was"),
    ];
    assert_reported(Kind::UlpiHigh, &cases);
    assert_reported(Kind::Pins, &cases);
    assert_reported(Kind::UlpiHigh, &[(Quirk::AnswersAnyToken, "did not ask for")]);
    assert_reported(Kind::Pins, &[(Quirk::BadPid, "bad PID"), (Quirk::NyetToOut, "Nyet in answer to Out")]);
}

#[test]
fn a_corrupt_token_must_go_unanswered() {
    let mut bench = Bench::new(Kind::Pins, Quirk::AnswersAnyToken);
    for _ in 0..4 {
        bench.host.inject(Fault::CorruptToken);
        bench.control_in(Setup::get_descriptor(1, 0, 18)).unwrap();
    }
    assert!(bench.host.violations()[0].text.contains("answer to a corrupt packet"));
}

#[test]
fn ulpi_rules_are_checked() {
    assert_reported(
        Kind::UlpiHigh,
        &[
            (Quirk::AnswersAfter(15), "after 15 clocks"),
            (Quirk::KeepsPullDowns, "pull-downs"),
            (Quirk::NeverRepeatsWrites, "pull-downs"),
            (Quirk::ClearsSuspendM, "SuspendM"),
            (Quirk::RegisteredEnable, "drives DATA while DIR is high"),
            (Quirk::Floats, "floating"),
            (Quirk::StrayStop, "nothing to stop"),
            (Quirk::DropsCommand, "not held until NXT"),
            (Quirk::ChirpsAtOnce, "USB3343 loses"),
            (Quirk::ChirpsFor(990), "a chirp of only"),
            (Quirk::ChirpsFor(7000), "goes on 7 ms"),
            (Quirk::CountsChirps(5), "before three pairs"),
            (Quirk::CountsChirps(17), "no high-speed terminations"),
            (Quirk::RevertsAfter(2990), "left high speed after"),
            (Quirk::RevertsAfter(3130), "left high speed after"),
            (Quirk::RevertsAfter(6000), "no pull-up"),
        ],
    );
    assert_reported(
        Kind::UlpiFull,
        &[
            (Quirk::AnswersAfter(6), "after 6 clocks"),
            (Quirk::AnswersAfter(19), "after 19 clocks"),
            (Quirk::IgnoresNxt, "changed before NXT"),
            (Quirk::LateStop, "STP did not come"),
        ],
    );
}

#[test]
fn full_speed_signalling_is_checked() {
    assert_reported(
        Kind::Pins,
        &[
            (Quirk::AnswersAfter(7), "2 to 6.5"),
            (Quirk::AnswersAfter(26), "2 to 6.5"),
            (Quirk::NoStuffing, "seven ones"),
            (Quirk::BadSync, "bad SYNC"),
            (Quirk::LongBit, "not whole bits"),
            (Quirk::Eop(7), "an EOP of 145 ns"),
            (Quirk::Eop(9), "an EOP of 187 ns"),
            (Quirk::NoFinalJ, "no whole bit of J"),
            (Quirk::DrivesOn, "while the host does"),
        ],
    );
}

#[test]
fn registers_are_read_set_and_cleared() {
    let (mut host, mut phy) = (Host::new(Speed::High), UlpiPhy::new());
    let mut step = |phy: &mut UlpiPhy, data, stp| {
        let before = phy.pins();
        phy.step(&mut host, LinkPins { data, drives: !before.dir, stp, reset: false });
        before
    };
    (0..1000).for_each(|_| _ = step(&mut phy, 0, false));
    for bytes in [[0x96, 0x0F], [0x97, 0x30], [0x98, 0x03]] {
        bytes.into_iter().for_each(|byte| while !step(&mut phy, byte, false).nxt {});
        step(&mut phy, 0, true);
    }
    for (command, value) in [(0xC0, 0x24), (0xC1, 0x04), (0xC4, 0x41), (0xD6, 0x3C)] {
        while !step(&mut phy, command, false).nxt {}
        let [turnaround, answer, back] = [(); 3].map(|()| step(&mut phy, 0, false));
        assert_eq!((turnaround.dir, answer.dir, answer.nxt, answer.data, back.dir), (true, true, false, value, false));
    }
    assert_eq!(host.violations(), []);
}
