//! The constants are from R's `qpois`, `qbinom` and `binom.test`, or worked by hand.

use super::*;
use crate::stats::distribution::poisson_cdf;
use crate::stats::estimate::Count;
use crate::stats::tests::{areas, assert_near, counts};

fn units(indicator: Indicator, method: Method) -> Vec<Unit> {
    Funnel::fit(
        indicator,
        &Settings {
            method,
            ..Settings::default()
        },
    )
    .units()
}

#[test]
fn exact_limits_interpolate_the_distribution_function() {
    let funnel = Funnel::fit(Indicator::Ratio(&areas()), &Settings::default());
    let in_millions = funnel.limits_at(3e6).map(|limit| limit * 3e6);
    assert_near(
        in_millions,
        [2994648.4856, 2996605.2164, 3003394.7308, 3005353.3642],
        1e-10,
    );
    for expected in (-8..40).map(|step| 1.4f64.powi(step)) {
        for (limit, level) in funnel
            .limits_at(expected)
            .into_iter()
            .zip([0.001, 0.025, 0.975, 0.999])
        {
            let count = limit * expected;
            let (below, above) = (
                poisson_cdf(count, expected),
                poisson_cdf(count + 1.0, expected),
            );
            let reached = below + count.fract() * (above - below);
            assert!(
                (reached - level).abs() < 1e-9 || (count == 0.0 && reached > level),
                "{expected} {level}"
            );
        }
    }
}

#[test]
fn a_change_of_ratios_is_conditionally_binomial() {
    let unit = units(
        Indicator::RatioChange(&[[Count::new(12.0, 20.0), Count::new(28.0, 20.0)]]),
        Method::Exact,
    )[0];
    assert_near(
        unit.limits,
        [0.32698097232, 0.49661192017, 1.80250120075, 2.68446680601],
        1e-9,
    );
    assert_near([unit.p_value], [0.016589003375], 1e-9);
    assert_eq!(unit.flag, Some(Flag::HighWarning));
}

#[test]
fn a_change_of_means_pools_the_variance_of_all_cells() {
    let cell = |n, mean, squares| Moments { n, mean, squares };
    let data = [
        [cell(4.0, 1.0, 10.0), cell(12.0, 4.0, 50.0)],
        [cell(3.0, 9.0, 4.0), Moments::default()],
    ];
    let found = units(Indicator::MeanChange(&data), Method::Normal);
    assert_near(
        [found[0].precision, found[0].z],
        [6.0, 3.0 / (4.0f64 / 3.0).sqrt()],
        1e-12,
    );
    assert!(found[1].estimate.is_nan() && found[1].flag.is_none());
}

#[test]
fn an_empty_cell_gets_a_half() {
    let data = [
        [Count::new(0.0, 10.0), Count::new(4.0, 10.0)],
        [Count::new(0.0, 10.0), Count::new(0.0, 30.0)],
    ];
    let odds = units(Indicator::OddsRatio(&data), Method::Normal)[0];
    assert_near([odds.estimate], [4.5 / 6.5 * 21.0], 1e-12);
    assert!(odds.corrected);
    let difference = units(Indicator::ProportionDifference(&data), Method::Normal)[1];
    assert_near([difference.estimate], [0.5 / 31.0 - 0.5 / 11.0], 1e-12);
}

#[test]
fn halves_alone_make_no_significant_change() {
    let data = [0.0, 1.0].map(|later| [Count::new(0.0, 10.0), Count::new(later, 1000.0)]);
    for (indicator, estimates) in [
        (Indicator::ProportionDifference(&data), [0.0, 0.001]),
        (Indicator::OddsRatio(&data), [1.0, 1.0]),
    ] {
        for (unit, estimate) in units(indicator, Method::Normal).into_iter().zip(estimates) {
            assert_eq!((unit.estimate, unit.flag), (estimate, Some(Flag::Within)));
        }
    }
}

#[test]
fn the_exact_p_value_of_a_change_has_no_halves() {
    let data = [4.0, 0.0].map(|later| [Count::new(0.0, 3.0), Count::new(later, 3.0)]);
    let found = units(Indicator::RatioChange(&data), Method::Exact);
    assert_near([found[0].p_value, found[1].p_value], [0.125, 1.0], 1e-12);
}

#[test]
fn the_log_variance_of_a_ratio_is_free_of_the_target() {
    let settings = Settings {
        method: Method::Normal,
        transform: Scale::Log,
        target: Some(1.5),
        ..Settings::default()
    };
    let found = Funnel::fit(Indicator::Ratio(&[Count::new(27.0, 9.0)]), &settings).units();
    assert_near([found[0].z], [3.0 * 2f64.ln()], 1e-12);
}

#[test]
fn a_zero_on_the_log_scale_is_judged_as_half_an_event() {
    let data = counts(&[0.0, 0.0, 0.0], &[0.2, 1.0, 30.0]);
    let settings = Settings {
        method: Method::Normal,
        transform: Scale::Log,
        ..Settings::default()
    };
    let found = Funnel::fit(Indicator::Ratio(&data), &settings).units();
    assert_near(
        [found[0].z, found[1].z, found[1].estimate],
        [0.0, 0.5f64.ln(), 0.0],
        1e-12,
    );
    let flags: Vec<_> = found.iter().filter_map(|unit| unit.flag).collect();
    assert_eq!(flags, [Flag::Within, Flag::Within, Flag::LowAlarm]);
}

#[test]
fn without_overdispersion_nothing_is_widened_and_nothing_is_extreme() {
    let alike = counts(&[10.0, 21.0, 29.0], &[10.0, 20.0, 30.0]);
    for data in [&alike[..], &alike[..1]] {
        let limits = |method| units(Indicator::Ratio(data), method)[0].limits;
        assert_eq!(
            [limits(Method::Additive), limits(Method::Multiplicative)],
            [limits(Method::Normal); 2]
        );
    }
    let extreme = units(Indicator::Ratio(&alike), Method::Extremes)[1];
    assert_eq!(
        (extreme.shrunk, extreme.z_adjusted, extreme.flag),
        (1.0, 0.0, Some(Flag::Within))
    );
}

#[test]
fn no_events_at_all_flag_nobody() {
    let none = counts(&[0.0, 0.0], &[10.0, 20.0]);
    for indicator in [Indicator::Proportion(&none), Indicator::Rate(&none)] {
        assert!(
            units(indicator, Method::Exact)
                .iter()
                .all(|unit| unit.flag == Some(Flag::Within))
        );
    }
}

#[test]
fn an_event_in_every_case_flags_nobody() {
    let all = counts(&[20.0, 500.0], &[20.0, 500.0]);
    assert!(
        units(Indicator::Proportion(&all), Method::Exact)
            .iter()
            .all(|unit| unit.flag == Some(Flag::Within))
    );
}

#[test]
fn equal_values_have_no_variance_to_be_judged_by() {
    let data = [1000, 300, 7].map(|n| Moments::of(&vec![0.1; n]));
    for unit in units(Indicator::Mean(&data), Method::Normal) {
        assert_eq!((unit.estimate, unit.flag), (0.1, None));
    }
}

#[test]
fn trimming_and_exclusion_choose_the_units_behind_phi() {
    let data = counts(&[1.0, 2.0, 4.0, 6.0, 14.0], &[4.0; 5]);
    let phi = |trim, excluded| {
        Funnel::fit(
            Indicator::Ratio(&data),
            &Settings {
                trim,
                excluded,
                ..Settings::default()
            },
        )
        .dispersion
        .phi
    };
    // z is −1.5, −1, 0, 1 and 5.
    let found = [
        phi(Trim::Winsorise(0.25), &[]),
        phi(Trim::Truncate(0.2), &[]),
        phi(Trim::Winsorise(0.0), &[4]),
    ];
    assert_near(found, [4.0 / 5.0, 2.0 / 3.0, 4.25 / 4.0], 1e-12);
}
