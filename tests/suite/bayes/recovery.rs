//! Seeded simulations whose truth the models must find again.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Poisson, StandardNormal};
use serde_json::json;

use super::*;
use crate::support::assert_near;

const APC: &str =
    "age = 'age'\nperiod = 'period'\npopulation = 'people'\nnoise = false\nchains = 2\ndraws = 400";
const AREAS: [&str; 4] = ["A", "B", "C", "D"];

fn normals(seed: u64, count: usize) -> Vec<f64> {
    StandardNormal
        .sample_iter(ChaCha8Rng::seed_from_u64(seed))
        .take(count)
        .collect()
}

fn poisson(rng: &mut ChaCha8Rng, mean: f64) -> f64 {
    Poisson::new(mean).unwrap().sample(rng)
}

/// The true rate: an age gradient, and `extra` on the log scale.
fn rate(age: usize, extra: f64) -> f64 {
    libm::exp(-6.0 + 0.3 * age as f64 + extra)
}

/// Counts for `areas` areas, 4 ages and `periods` periods, with `extra` by area and period.
fn simulate(areas: usize, periods: usize, extra: impl Fn(usize, usize) -> f64) -> String {
    let (mut rng, mut csv) = (
        ChaCha8Rng::seed_from_u64(0),
        "area,age,period,cases,people\n".to_owned(),
    );
    for index in 0..areas * 4 * periods {
        let (area, age, period) = (index / (4 * periods), index / periods % 4, index % periods);
        let cases = poisson(&mut rng, 500_000.0 * rate(age, extra(area, period)));
        csv.push_str(&format!(
            "{},{},{},{cases},500000\n",
            AREAS[area],
            50 + 5 * age,
            1950 + 5 * period
        ));
    }
    csv
}

#[test]
fn a_lagged_covariate_is_recovered_and_carries_the_forecast() {
    let smoking = normals(1, 14);
    // The history begins two periods before the register.
    let history: String = smoking
        .iter()
        .enumerate()
        .map(|(j, value)| format!("{},{value}\n", 1940 + 5 * j))
        .collect();
    let csv = simulate(1, 12, |_, period| 0.4 * smoking[period]);
    let fit = |lag: usize| {
        let keys = format!(
            "{APC}\ndrop = 'cohort'\nforecast = 1\ncovariate = {{ data = 'history', value = 'smoking', lag = {lag} }}"
        );
        let book = model_after(
            "```{data} history\nfile = 'data/history.csv'\n```",
            "apc",
            &csv,
            &keys,
        );
        book.with_data("history.csv", format!("period,smoking\n{history}"))
            .results()
    };
    let (right, wrong) = (fit(2), fit(1));
    let coefficients = matching(&right, "fit.effects", &json!({"effect": "covariate"}));
    assert!(
        coefficients.len() == 13
            && coefficients.iter().filter(|row| covers(row, 0.4)).count() >= 12
    );
    coefficients
        .iter()
        .for_each(|row| assert_near(&row["estimate"], 0.4, 0.07));
    assert!(covers(
        right.row("fit.forecast", "age", 50),
        rate(0, 0.4 * smoking[12])
    ));
    assert!(number(right.summary("fit"), "dic") < number(wrong.summary("fit"), "dic"));
}

#[test]
fn an_unstructured_part_takes_the_shocks_and_leaves_the_trend_smooth() {
    let shocks: Vec<f64> = normals(2, 24).iter().map(|z| 0.2 * z).collect();
    let csv = simulate(1, 24, |_, period| 0.03 * period as f64 + shocks[period]);
    let keys = format!(
        "{APC}\ndrop = 'cohort'\nprior = 'rw2'\nunstructured = 'period'\nprecision-prior = [1, 0.0005]"
    );
    let results = model("apc", &csv, &keys).results();
    assert!(covers(
        results.row("fit.precisions", "effect", "period_noise"),
        25.0
    ));
    assert!(
        number(
            results.row("fit.precisions", "effect", "period"),
            "estimate"
        ) > 500.0
    );
    let found = matching(&results, "fit.effects", &json!({"effect": "period_noise"}));
    assert!(
        found
            .iter()
            .zip(&shocks)
            .filter(|(row, shock)| covers(row, **shock))
            .count()
            >= 21
    );
}

#[test]
fn forecasts_with_interactions_continue_each_areas_own_trend() {
    let trend = |area: usize, period: usize| (area as f64 - 1.5) * 0.08 * period as f64;
    for kind in [2, 4] {
        let keys = format!(
            "{APC}\nunit = 'area'\nareas = 'map'\nprior = 'rw2'\nforecast = 2\ninteraction = {{ type = {kind} }}\n\
             precision-prior = [1, 0.0005]"
        );
        let results = mapped("apc", &simulate(4, 7, trend), &keys).results();
        for (area, name) in AREAS.iter().enumerate() {
            let at = |period: usize| {
                one(
                    &results,
                    "fit.forecast",
                    &json!({"unit": name, "age": 60, "period": 1950 + 5 * period}),
                )
            };
            let truth = rate(2, trend(area, 8));
            assert_near(&at(8)["estimate"], truth, 0.08 * truth);
            assert!(covers(at(8), truth) && width(at(8)) > width(at(7)));
        }
        assert_eq!(results.rows("fit.by_unit").len(), 4 * 9);
    }
}

#[test]
fn anisotropy_finds_the_direction_in_which_a_surface_is_smooth() {
    let (stripes, mut rng) = (normals(3, 6), ChaCha8Rng::seed_from_u64(4));
    let row = |i: usize| {
        format!(
            "{},{},{}\n",
            i / 6,
            i % 6,
            poisson(&mut rng, 200.0 * libm::exp(0.5 * stripes[i % 6]))
        )
    };
    let csv = format!("x,y,cases\n{}", (0..36).map(row).collect::<String>());
    for stencil in ["first-order", "second-order"] {
        let effect = format!(
            "{{ prior = 'lattice', on = ['x', 'y'], cell = 1, stencil = '{stencil}', anisotropy = true }}"
        );
        let results = model(
            "bayes",
            &csv,
            &format!("effects.surface = {effect}\n{QUICK}"),
        )
        .results();
        assert!(
            number(
                results.row("fit.parameters", "parameter", "anisotropy"),
                "lower"
            ) > 1.7,
            "{stencil}"
        );
        assert!(
            results
                .rows("fit.effects")
                .iter()
                .all(|cell| cell["observed"].is_null())
        );
    }
}
