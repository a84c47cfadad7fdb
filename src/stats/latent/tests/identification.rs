use super::*;

fn age_period_cohort(order: usize) -> Model {
    let effects = vec![
        effect(walk(order, 4), (0..20).map(|i| i / 5)),
        effect(walk(order, 5), (0..20).map(|i| i % 5)),
        effect(walk(order, 8), (0..20).map(|i| 3 - i / 5 + i % 5)),
    ];
    poisson((0..20).map(|i| 10 + i + i * i % 5), effects)
}

#[test]
fn second_order_walks_that_share_a_trend_show_only_their_curvature() {
    for order in [1, 2] {
        let posterior = fit(&age_period_cohort(order), 10).unwrap();
        for effect in 0..3 {
            assert_eq!(
                posterior
                    .diagnostic(Quantity::Level { effect, level: 1 })
                    .is_some(),
                order == 1
            );
            assert_eq!(
                posterior
                    .diagnostic(Quantity::Curvature { effect, level: 1 })
                    .is_some(),
                order == 2
            );
        }
    }
}

#[test]
fn a_fixed_trend_beside_a_second_order_walk_is_refused() {
    let mut model = poisson([4, 6, 9, 8], vec![effect(walk(2, 4), 0..4)]);
    model.fixed.push(vec![2001.0, 2002.0, 2003.0, 2004.0]);
    assert_eq!(
        fit(&model, 10).err(),
        Some(FitError::Unidentified(vec![
            Part::Fixed(1),
            Part::Effect(0)
        ]))
    );
}

#[test]
fn the_product_stencil_needs_events_in_every_row_and_column() {
    let surface = || {
        Prior::Lattice(Lattice {
            columns: 3,
            rows: 2,
            stencil: Stencil::Product,
        })
    };
    assert!(
        fit(
            &poisson([2, 0, 3, 1, 0, 5], vec![effect(surface(), 0..6)]),
            10
        )
        .is_ok()
    );
    let no_events = poisson([2, 1, 0, 0, 4, 5], vec![effect(surface(), 0..6)]);
    assert_eq!(
        fit(&no_events, 10).err(),
        Some(FitError::Unbounded(Part::Effect(0)))
    );
    let no_data = poisson([2, 1, 4, 5], vec![effect(surface(), [0, 1, 4, 5])]);
    assert!(matches!(fit(&no_data, 10), Err(FitError::Unidentified(_))));
}

#[test]
fn a_category_without_events_is_named() {
    for family in [Family::Poisson, Family::Logit, Family::Probit] {
        let mut model = Model {
            family,
            ..poisson([4, 0, 6], Vec::new())
        };
        model
            .fixed
            .extend([vec![0.0, 1.0, 0.0], vec![0.0, 0.0, 1.0]]);
        assert_eq!(
            fit(&model, 10).err(),
            Some(FitError::Unbounded(Part::Fixed(1)))
        );
    }
}
