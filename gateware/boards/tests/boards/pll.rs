use camgate_boards::pll::{Ecp5Pll, Ice40Pll};
use camgate_boards::{Board, Clocking};

#[test]
fn an_ecp5s_setting_gives_the_exact_rates_within_the_data_sheet() {
    let mut found = 0;
    for (khz, wanted) in (8000..=200_000).step_by(500).flat_map(|khz| [(khz, &[60, 24][..]), (khz, &[27])]) {
        let Some(pll) = Ecp5Pll::find(khz, wanted) else { continue };
        let pfd = f64::from(khz) / 1000.0 / f64::from(pll.input_divider);
        let vco = pfd * f64::from(pll.feedback_divider * pll.feedback_output_divider);
        assert!(pfd >= 10.0 && (399.999..=800.001).contains(&vco) && pll.feedback_divider <= 80, "{pll:?}");
        let rates = pll.output_dividers.iter().map(|&divider| vco / f64::from(divider));
        assert!(rates.zip(wanted).all(|(rate, &mhz)| (rate - f64::from(mhz)).abs() < 1e-9), "{pll:?}");
        found += 1;
    }
    assert!(found > 50, "{found}");
}

#[test]
fn the_usual_oscillators_have_one_but_25_mhz_cannot_make_48() {
    assert!([12, 16, 24, 25, 30, 48, 50, 60, 100].iter().all(|mhz| Ecp5Pll::find(mhz * 1000, &[60, 24]).is_some()));
    assert_eq!(Ecp5Pll::find(25_000, &[48]), None);
}

#[test]
fn a_phys_clock_is_its_own_feedback() {
    let pll = Ecp5Pll::find(60_000, &[60, 24]).unwrap();
    assert_eq!((pll.input_divider, pll.feedback_divider, pll.feedback_output_divider), (1, 1, pll.output_dividers[0]));
}

#[test]
fn the_up5ks_settings_are_icepll_s() {
    let setting = |mhz: u32| Ice40Pll::find(mhz * 1000).map(|pll| [pll.divr, pll.divf, pll.divq, pll.filter_range]);
    assert_eq!(
        [12, 16, 24, 48, 25].map(setting),
        [Some([0, 63, 4, 1]), Some([0, 47, 4, 1]), Some([0, 31, 4, 2]), Some([0, 15, 4, 4]), None]
    );
}

#[test]
fn the_second_output_is_given_up_only_where_pin_37_is_read() {
    let halves_in_logic = |name| matches!(Board::open(name).unwrap().builds().next().unwrap().clocking(), Clocking::Ice40(pll) if pll.halves_in_logic);
    assert_eq!(["icesugar", "icebreaker", "bitsy"].map(halves_in_logic), [true, false, false]);
}
