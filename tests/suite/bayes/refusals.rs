//! Models and data that must be refused, with their cause.

use super::*;

const COUNTS: &str =
    "area,x,y,sex,cases,people\nA,0,0,f,4,10\nB,1,0,f,5,10\nC,0,1,m,0,10\nD,1,1,m,0,10\n";

fn refuses(keys: &str, words: &[&str]) {
    mapped("bayes", COUNTS, &format!("population = 'people'\n{keys}")).refuses(words);
}

#[test]
fn impossible_counts() {
    let binomial = "family = 'binomial'\npopulation = 'people'";
    model("bayes", "cases,people\n4,10\n11,10\n", binomial).refuses(&[
        "counts.csv:3",
        "is 11",
        "only 10",
    ]);
    model(
        "bayes",
        "cases,people\n4,10\n1,0\n",
        "population = 'people'",
    )
    .refuses(&["counts.csv:3", "only 0"]);
    model("bayes", "cases,people\n4,10\n1.5,10\n", binomial).refuses(&["counts.csv:3", "whole"]);
    model("bayes", COUNTS, "family = 'binomial'").refuses(&["one person", "`population`"]);
    refuses("where = \"sex = 'm'\"", &["no events at all"]);
}

#[test]
fn what_the_data_cannot_identify() {
    refuses("fixed = 'sex'", &["cannot identify `sexm`", "no events"]);
    refuses(
        "fixed = 'x + I(2 * x)'",
        &["cannot identify `x`", "`I(2 * x)`"],
    );
    let product =
        "effects.surface = { prior = 'lattice', on = ['x', 'y'], cell = 1, stencil = 'product' }";
    refuses(
        product,
        &["cannot identify `surface`", "every row and column"],
    );
}

#[test]
fn keys_that_do_not_go_together() {
    refuses("link = 'probit'", &["no link `probit`"]);
    refuses("precision-prior = [1]", &["two numbers"]);
    refuses("fixed = 'cases ~ x'", &["right side"]);
    refuses(
        "effects.u = { prior = 'icar', on = 'area' }",
        &["`areas` is needed"],
    );
    refuses(
        "effects.u = { prior = 'iid', on = 'area', cell = 2 }",
        &["`cell` has no effect"],
    );
    refuses(
        "effects.u = { prior = 'lattice', on = 'x', cell = 2 }",
        &["two columns"],
    );
    refuses(
        "effects.u = { prior = 'lattice', on = ['x', 'y'], cell = 1e-9 }",
        &["too large"],
    );
    refuses(
        "effects.u = { prior = 'lattice', on = ['x', 'y'], cell = 5 }",
        &["1 by 1", "too small"],
    );
    refuses(
        "effects.u = { prior = 'icar', on = 'sex', areas = 'map' }",
        &["`f`"],
    );
}

#[test]
fn an_effect_with_the_name_of_another_or_of_its_part() {
    for prior in ["bym", "bym2"] {
        let keys = format!(
            "unit = 'area'\nareas = 'map'\npopulation = 'people'\nprior = '{prior}'\n\
             effects.noise = {{ prior = 'iid', on = 'sex' }}"
        );
        mapped("bym", COUNTS, &keys).refuses(&["already has an effect `noise`"]);
    }
}
