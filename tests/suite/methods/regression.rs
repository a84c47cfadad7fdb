//! Reference values are from R 4.2 (`glm`, `lm`, `anova`) and lme4 1.1.

use super::{book_of, fence, reversed, showing};
use crate::support::{Book, assert_holds, assert_near};

const WOMEN: &str = include_str!("../../../reports/data/contraception.csv");
const COVARIATES: &str = "age + I(age^2) + urban + children";
const WARDS: &str = "ward,sex,age,died,patients\n\
    A,f,60,12,100\nA,m,70,21,100\nB,f,65,2,40\nB,m,75,1,30\nC,f,80,30,120\nC,m,62,17,90\nD,f,71,15,80\nD,m,77,26,110\n";

fn logistic(name: &str, formula: &str, more: &str) -> String {
    fence(
        "glm",
        name,
        &format!("data = 'd'\nfamily = 'binomial'\nformula = '{formula}'\n{more}"),
    )
}

fn wards(csv: &str, formula: &str) -> Book {
    book_of(
        &[("d", csv)],
        &logistic("m", formula, "trials = 'patients'"),
    )
}

fn adjusted(name: &str, factor: &str, method: &str) -> String {
    fence(
        "adjusted",
        name,
        &format!("model = 'm'\nfactor = '{factor}'\nmethod = '{method}'"),
    )
}

#[test]
fn a_logistic_model_and_its_standardised_proportions_agree_with_r() {
    let model = logistic("m", &format!("use ~ {COVARIATES}"), "unit = 'district'");
    let blocks =
        model + &adjusted("mean", "urban", "at-means") + &adjusted("all", "urban", "average");
    let results = book_of(&[("d", WOMEN)], &blocks).results();
    assert_eq!(results.warnings, "");
    assert_near(
        &results.row("m.terms", "term", "children3+")["se"],
        0.17848141,
        1e-7,
    );
    assert_near(
        &results.row("m.anova", "term", "urban")["deviance"],
        46.902259,
        1e-5,
    );
    assert_near(
        &results.row("m.units", "unit", 14)["expected"],
        57.062007,
        1e-5,
    );
    assert_near(
        &results.row("m.rows", "woman", 922)["standardised_residual"],
        1.387055,
        1e-6,
    );
    for (column, value) in [
        ("aic", 2431.659196),
        ("nagelkerke", 0.1160953),
        ("hosmer_lemeshow", 9.634645),
        ("auc", 0.667834),
    ] {
        assert_near(&results.summary("m")[column], value, 1e-6);
    }
    assert_near(
        &results.row("mean.units", "unit", "Y")["lower"],
        0.47171459,
        1e-7,
    );
    assert_near(
        &results.row("all.units", "unit", "Y")["estimate"],
        0.51553398,
        1e-7,
    );
    assert_near(
        &results.row("all.units", "unit", "Y")["se"],
        0.02034287,
        1e-7,
    );
}

#[test]
fn a_linear_model_uses_t_and_f() {
    let results = book_of(
        &[("d", WOMEN)],
        &fence("glm", "m", "data = 'd'\nformula = 'age ~ urban + children'"),
    )
    .results();
    assert_near(
        &results.row("m.terms", "term", "urbanY")["upper"],
        1.08031003,
        1e-7,
    );
    assert_near(
        &results.row("m.anova", "term", "urban")["p_value"],
        0.30405,
        1e-5,
    );
    assert_near(&results.summary("m")["aic"], 12748.39323, 1e-4);
}

#[test]
fn a_mixed_model_agrees_with_lme4_whatever_the_order_of_the_rows() {
    let model = logistic(
        "m",
        &format!("use ~ {COVARIATES} + (1 | district)"),
        "quadrature = 11",
    );
    let [results, again] =
        [WOMEN, &reversed(WOMEN)].map(|csv| book_of(&[("d", csv)], &model).results());
    assert_near(&results.summary("m")["log_likelihood"], -1186.229402, 1e-4);
    assert_near(&results.summary("m")["variance"], 0.229091, 1e-4);
    assert_eq!(results.row("m.units", "unit", 1)["flag"], "low");
    for table in [
        "m.terms",
        "m.anova",
        "m.units",
        "m.calibration",
        "m.summary",
    ] {
        assert_eq!(results.rows(table), again.rows(table), "{table}");
    }
}

#[test]
fn trials_and_cbind_are_the_same_model() {
    let paired = book_of(
        &[("d", WARDS)],
        &logistic("m", "cbind(died, patients - died) ~ sex + age", ""),
    )
    .results();
    assert_eq!(
        paired.rows("m.summary"),
        wards(WARDS, "died ~ sex + age").results().rows("m.summary")
    );
}

#[test]
fn trouble_in_a_fit_is_named_and_gives_no_estimate() {
    let csv = format!("{WARDS}E,f,70,0,20\nE,m,,3,20\n");
    let book = wards(&csv, "died ~ ward + age + I(age / 10)");
    let results = book.results();
    assert_holds(
        &results.warnings,
        &[
            "separation",
            "wardE",
            "aliased",
            "I(age/10)",
            "1 of 10 rows",
            "`age` is missing",
        ],
    );
    for (term, is_estimated) in [("wardD", true), ("wardE", false), ("I(age/10)", false)] {
        assert_eq!(
            results.row("m.terms", "term", term)["estimate"].is_number(),
            is_estimated,
            "{term}"
        );
    }
    assert!(results.rows("m.rows")[9]["fitted"].is_null());
    book.append("\nThe deviance is {{ m.deviance }}.\n");
    assert_holds(&book.html(), &["separation", "aliased"]);
}

#[test]
fn a_variance_at_zero_is_said() {
    let results = wards(
        "ward,died,patients\nA,10,100\nB,11,100\nC,9,100\n",
        "died ~ 1 + (1 | ward)",
    )
    .results();
    assert_holds(&results.warnings, &["variance", "zero"]);
    assert_near(&results.summary("m")["variance"], 0.0, 0.0);
}

#[test]
fn the_event_among_two_words_is_said() {
    let results = book_of(
        &[("d", "tot\nja\nnein\nnein\n")],
        &logistic("m", "tot ~ 1", ""),
    )
    .results();
    assert_holds(&results.warnings, &["`nein` counts as the event"]);
}

#[test]
fn bad_input_is_refused_at_its_line() {
    wards(&WARDS.replace("B,m,75", "B,m,7S"), "died ~ age").refuses(&[
        "d.csv:5",
        "`7S`",
        "is not a number",
    ]);
    wards(&WARDS.replace("75,1,30", "75,31,30"), "died ~ age")
        .refuses(&["d.csv:5", "more than its 30 trials"]);
    wards(WARDS, "died ~ agee").refuses(&["report.md", "did you mean `age`"]);
    book_of(&[("d", WARDS)], &logistic("m", "died ~ age", ""))
        .refuses(&["more than 1", "`trials`"]);
    let blocks =
        logistic("m", "died ~ age", "trials = 'patients'") + &adjusted("a", "sex", "average");
    book_of(&[("d", WARDS)], &blocks).refuses(&["`sex` is no covariate"]);
}

#[test]
fn a_factor_that_its_units_determine_cannot_be_standardised() {
    let csv = "region,ward,died,patients\nn,A,10,100\nn,B,20,100\ns,C,30,100\ns,D,15,100\n";
    let blocks = logistic("m", "died ~ region + ward", "trials = 'patients'")
        + &adjusted("a", "region", "average");
    let results = book_of(&[("d", csv)], &blocks).results();
    assert!(
        results
            .numbers("a.units", "estimate")
            .iter()
            .all(|estimate| estimate.is_nan())
    );
}

#[test]
fn exhibits_speak_every_language_and_hide_small_counts() {
    let exhibits = [
        "terms",
        "forest",
        "anova",
        "fit",
        "calibration",
        "residuals",
        "residual-table",
        "units",
    ];
    let blocks = logistic(
        "m",
        "died ~ sex + age",
        "trials = 'patients'\nunit = 'ward'",
    ) + &showing("m", &exhibits);
    let blocks = blocks + &adjusted("a", "sex", "average") + &showing("a", &["plot", "table"]);
    for (language, word) in [
        ("de", "Nulldevianz"),
        ("fr", "Rapport de cotes"),
        ("it", "massima verosimiglianza"),
        ("nl", "Oddsratio"),
    ] {
        let book = book_of(&[("d", WARDS)], &blocks).with_settings(&format!(
            "language = '{language}'\n[disclosure]\nsuppress-below = 5"
        ));
        assert_holds(&book.html(), &[word, "[c]"]);
    }
}

#[test]
fn a_model_that_reproduces_a_small_count_does_not_publish_it() {
    let blocks = logistic("m", "died ~ ward", "trials = 'patients'\nunit = 'ward'")
        + &showing("m", &["units"]);
    let page = book_of(&[("d", WARDS)], &blocks)
        .with_settings("[disclosure]\nsuppress-below = 5")
        .html();
    assert!(
        page.contains(">47") && !page.contains(">3.0<") && !page.contains(">3<"),
        "{page}"
    );
}

#[test]
fn the_factor_is_found_however_the_formula_spells_it_but_not_in_an_offset() {
    let csv = WARDS.replace("sex", "legal sex");
    let standardised = |formula| {
        let blocks =
            logistic("m", formula, "trials = 'patients'") + &adjusted("a", "legal sex", "average");
        book_of(&[("d", &csv)], &blocks)
    };
    assert_eq!(
        standardised("died ~ legal_sex")
            .results()
            .rows("a.units")
            .len(),
        2
    );
    standardised("died ~ legal_sex + offset(legal_sex == \"m\")")
        .refuses(&["everyone's own `legal sex`"]);
}

#[test]
fn only_a_linear_mixed_model_is_called_exact() {
    let csv = "ward,days\nA,2\nA,3\nA,4\nB,8\nB,9\nB,7\nC,4\nC,6\nC,5\n";
    let fit = |keys: &str| {
        let model = fence(
            "glm",
            "m",
            &format!("data = 'd'\nformula = 'days ~ 1 + (1 | ward)'\n{keys}"),
        );
        book_of(&[("d", csv)], &(model + &showing("m", &[])))
    };
    assert_holds(&fit("").html(), &["integrated out exactly"]);
    assert_holds(&fit("link = 'log'").html(), &["Laplace approximation"]);
    fit("quadrature = 5").refuses(&["`quadrature` has no effect in a linear model"]);
}

#[test]
fn a_poisson_offset_is_the_population() {
    let csv = "u,sex,cases,years\nA,f,10,1000\nA,m,30,1000\nB,f,20,2000\nB,m,15,500\n";
    let keys = "data = 'd'\nfamily = 'poisson'\nformula = 'cases ~ sex + offset(log(years))'\nunit = 'u'\nper = 1000";
    let results = book_of(&[("d", csv)], &fence("glm", "m", keys)).results();
    assert_eq!(results.numbers("m.units", "population"), [2000.0, 2500.0]);
    assert_eq!(
        results.numbers("m.calibration", "population"),
        [3000.0, 1500.0]
    );
    for (group, rate) in results.rows("m.calibration").iter().zip([10.0, 30.0]) {
        assert_near(&group["fitted"], rate, 1e-6);
        assert_near(&group["estimate"], rate, 1e-9);
    }
}

#[test]
fn ratios_name_their_reference_and_odds_are_no_ratios() {
    let csv =
        "g,stage,died,patients\nx,I,10,100\nx,II,25,100\nx,III,50,100\ny,II,20,100\ny,III,60,100\n";
    let page = |formula: &str, more: &str| {
        book_of(
            &[("d", csv)],
            &logistic(
                "m",
                formula,
                &format!("trials = 'patients'\ncaption = 'M'\n{more}"),
            ),
        )
        .html()
    };
    assert_holds(
        &page("died ~ stage", "by = 'g'"),
        &["Stage\u{a0}=\u{a0}I.", "Stage\u{a0}=\u{a0}II."],
    );
    // The odds of stage I are 1 to 9.
    assert!(!page("died ~ 0 + stage", "").contains(">0.11"));
    assert_holds(
        &page("died ~ 0 + stage", "show = 'forest'"),
        &["Coefficient", "stageIII"],
    );
}

#[test]
fn a_group_with_one_outcome_or_without_the_reference_leaves_the_others_alone() {
    let csv =
        "g,x,died\na,p,no\na,p,yes\na,q,no\na,q,yes\na,q,yes\nb,p,no\nb,q,no\nc,p,no\nc,p,yes\n";
    let results = book_of(
        &[("d", csv)],
        &logistic("m", "died ~ relevel(x, \"q\")", "by = 'g'"),
    )
    .results();
    assert_near(&results.rows("m.terms")[1]["ratio"], 0.5, 1e-6);
    assert_holds(
        &results.warnings,
        &["for g = b: the response", "for g = c: `x` has no level `q`"],
    );
}

#[test]
fn one_side_of_a_condition_can_settle_it() {
    let csv = "y,a,b\n1,1,\n2,0,0\n4,0,\n8,,1\n16,0,0\n32,1,1\n";
    let mean_of = |condition: &str| {
        let model = fence(
            "glm",
            "m",
            &format!("data = 'd'\nformula = 'y ~ 0 + I({condition})'"),
        );
        book_of(&[("d", csv)], &model)
            .results()
            .numbers("m.terms", "estimate")
    };
    for (found, expected) in [
        (mean_of("a > 0 | b > 0"), [9.0, 41.0 / 3.0]),
        (mean_of("a > 0 & b > 0"), [22.0 / 3.0, 32.0]),
    ] {
        found
            .into_iter()
            .zip(expected)
            .for_each(|(found, expected)| assert_near(&found.into(), expected, 1e-9));
    }
}
