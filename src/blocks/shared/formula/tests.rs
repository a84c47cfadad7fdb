//! Names and values are those of `model.matrix` in R 4.2.

use super::*;
use crate::diagnostic::Result;
use crate::table::{Column, Table};

fn table() -> Table {
    Table::new([
        Column::numbers("x", [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]),
        Column::numbers("bed days", [10.0, 5.0, 10.0, 5.0, 10.0, 5.0]),
        Column::values("a", ["p", "q", "r", "p", "q", "r"]),
        Column::values("b", ["m", "m", "m", "f", "f", "f"]),
        Column::values("band", ["5-9", "10-14", "<5", "15+", "5-9", "<5"]),
        Column::booleans("frail", [true, false, true, false, false, true]),
        Column::values("children", ["0", "1", "3+", "2", "1", "0"]),
    ])
}

fn design(text: &str) -> Result<Design> {
    Frame::new(&Formula::parse(text)?, Scope::of(&table()))?.design(&[0, 1, 2, 3, 4, 5])
}

#[test]
fn columns_are_named_and_ordered_as_in_r() {
    for (formula, names) in [
        ("~ a:x + b * x", "(Intercept) ; bm ; x ; aq:x ; ar:x ; x:bm"),
        ("~ x + a + b - 1", "x ; ap ; aq ; ar ; bm"),
        (
            "~ band + frail",
            "(Intercept) ; band10-14 ; band15+ ; band5-9 ; frailTRUE",
        ),
        (
            "~ a:b",
            "(Intercept) ; ap:bf ; aq:bf ; ar:bf ; ap:bm ; aq:bm ; ar:bm",
        ),
        (
            "~ b + a:b",
            "(Intercept) ; bm ; bf:aq ; bm:aq ; bf:ar ; bm:ar",
        ),
        ("~ a / x", "(Intercept) ; aq ; ar ; ap:x ; aq:x ; ar:x"),
        (
            "~ (x + a + b)^2 - x:a",
            "(Intercept) ; x ; aq ; ar ; bm ; x:bm ; aq:bm ; ar:bm",
        ),
        (
            "~ children + factor(`bed days`)",
            "(Intercept) ; children1 ; children2 ; children3+ ; factor(`bed days`)10",
        ),
        (
            "~ I(x^2) + I((x-3)/1e5) + log(x+0.5) + I(x>2)",
            "(Intercept) ; I(x^2) ; I((x - 3)/1e+05) ; log(x + 0.5) ; I(x > 2)TRUE",
        ),
        (
            "~ relevel(factor(a), ref='q') + I(a %in% c('p','r'))",
            "(Intercept) ; relevel(factor(a), ref = \"q\")p ; relevel(factor(a), ref = \"q\")r ; I(a %in% c(\"p\", \"r\"))TRUE",
        ),
        ("~ 0 + a * b", "ap ; aq ; ar ; bm ; aq:bm ; ar:bm"),
    ] {
        assert_eq!(
            design(formula).unwrap().names.join(" ; "),
            names,
            "{formula}"
        );
    }
}

#[test]
fn values_follow_the_precedence_of_r() {
    let design = design("0 + I(-x^2 + 2^-1 * 4) + x:b + offset(log(x)) + offset(x)").unwrap();
    let columns = design.matrix.to_columns();
    assert_eq!(columns[0], [1.0, -2.0, -7.0, -14.0, -23.0, -34.0]);
    assert_eq!(columns[1], [0.0, 0.0, 0.0, 4.0, 5.0, 6.0]);
    assert_eq!(design.offset[0], 1.0);
}

#[test]
fn true_and_false_are_values_and_not_columns() {
    let text = "0 + ifelse(frail == TRUE | children == 2, TRUE, FALSE)";
    assert_eq!(
        design(text).unwrap().matrix.to_columns(),
        [[1.0, 0.0, 1.0, 1.0, 0.0, 1.0]]
    );
    assert_eq!(
        Formula::parse(text).unwrap().columns(),
        ["children", "frail"].into()
    );
}

#[test]
fn what_would_mislead_is_refused() {
    for (formula, words) in [
        ("y ~ x + x^2", "`x^2` is no power"),
        (
            "y ~ log(x - 1)",
            "`log(x - 1)` has no finite value where `x - 1` is 0",
        ),
        ("y ~ x + (x | a)", "`(x | a)` is not supported"),
        ("y ~ x * 2", "`2` cannot be a term"),
        ("y ~ bed days", "an operator such as `+` before `days`"),
        ("y ~ log(x", "`)` at its end"),
        ("y ~ bs(x, 2)", "no function `bs`"),
        ("y ~ poly(x, 6)", "too few different values"),
        ("y ~ ns(x, knots = 9)", "do not fit the data"),
        (
            "y ~ ns(x, degree = 2)",
            "cannot take the argument `degree = 2`",
        ),
        ("y ~ cut(x, c(1, 3, 6))", "has no band for 1"),
        (
            "y ~ cut(x, 3, labels = c('a', 'b'))",
            "needs 3 different labels",
        ),
        ("y ~ ifelse(x < 3, log(x - 2), 0)", "has no finite value"),
        ("y ~ (1 | a/b) + (1 | a)", "two random intercepts for `a`"),
        ("y ~ relevel(a, 'z')", "no level `z`"),
        ("x ~ x", "both sides"),
        (
            "y ~ I(x > 4 | a == 1)",
            "`a == 1` compares words with numbers",
        ),
        (
            "y ~ I(x > 4 | frail != 'TRUE')",
            "compares words with numbers",
        ),
        (&"(".repeat(5000), "more than 300 parts"),
    ] {
        let message = &design(formula).unwrap_err().0[0].message;
        assert!(message.contains(words), "{message}");
    }
}
