//! The usual first table of a report: who is in the data, by group.

mod differences;
mod sheet;
mod tables;
mod variable;

use self::tables::Cohort;
use self::variable::{SUMMARIES, Variable};
use super::api::{ExhibitKind, Input, Job, Kind, Output, ResultTable, Sentence, View};
use crate::diagnostic::Result;
use crate::locale::{Format, Text};
use crate::options::{Key, Type};
use crate::values::Value;

/// More groups than this do not stand side by side on a page.
const MOST_GROUPS: usize = 100;

const VARIABLE: &[Key] = &[
    Key::required("name", Type::Column, "The column."),
    Key::optional("label", Type::Label, "Its name in the table."),
    Key::optional(
        "summary",
        Type::Choice(SUMMARIES.words),
        "By default `counts` for categories and for columns of 0 and 1, and else the block's `summary`.",
    ),
    Key::optional(
        "format",
        Type::Value,
        "The digits of its means, medians or percentages.",
    ),
    Key::optional(
        "level",
        Type::Value,
        "Shows only this category, on one line. For yes and no, that is yes by default.",
    ),
];

pub const KIND: Kind = Kind {
    name: "describe",
    summary: "Describes people by group: n (%), mean (SD) or median (quartiles), as in the usual Table 1.",
    input: Input::Rows,
    keys: &[&[
        Key::required(
            "variables",
            Type::Records(VARIABLE),
            "The columns to describe. The data have a row per person.",
        ),
        Key::optional("group", Type::Column, "Each of its values gets a column."),
        Key::with_default(
            "summary",
            Type::Choice(&["mean", "median"]),
            "'mean'",
            "How measurements are shown.",
        ),
        Key::with_default(
            "overall",
            Type::Boolean,
            "true",
            "Adds a column for all groups together.",
        ),
        Key::with_default(
            "missing",
            Type::Boolean,
            "true",
            "Adds a line with the number of missing values, where there are any.",
        ),
        Key::with_default(
            "test",
            Type::Either(&Type::Boolean, &Type::Choice(&["fisher"])),
            "false",
            "Shows p-values: Welch's test for measurements, and Pearson's χ² for categories. `fisher` takes Fisher's exact test for those.",
        ),
        Key::with_default(
            "smd",
            Type::Boolean,
            "false",
            "Shows the absolute standardised differences.",
        ),
    ]],
    tables: &[
        ResultTable {
            name: "numbers",
            help: "A row per measurement and group.",
            columns: &[
                (
                    "variable, group, count",
                    "Their names, and the number of values.",
                ),
                ("mean, sd", "The mean and the standard deviation."),
                (
                    "median, lower_quartile, upper_quartile",
                    "Quantiles of type 7, as in R.",
                ),
            ],
        },
        ResultTable {
            name: "categories",
            help: "A row per category and group.",
            columns: &[
                (
                    "variable, level, group, count",
                    "Their names, and the number of rows.",
                ),
                (
                    "known, share",
                    "The group's rows that have a value, and the category's share of them.",
                ),
            ],
        },
        ResultTable {
            name: "missing",
            help: "A row per variable and group.",
            columns: &[(
                "variable, group, count",
                "Their names, and the number of rows without a value.",
            )],
        },
        ResultTable {
            name: "groups",
            help: "A row per group. Rows without a `group` are the last one.",
            columns: &[("group, count", "Its name and its number of rows.")],
        },
        ResultTable {
            name: "tests",
            help: "A row per variable, if there is a `group`. Rows without a group or a value take no part.",
            columns: &[
                (
                    "variable, p_value",
                    "Its name, and the test that the groups are alike.",
                ),
                (
                    "smd",
                    "The absolute standardised difference. With more than two groups, the mean of all pairs.",
                ),
            ],
        },
        ResultTable {
            name: "overall_numbers",
            help: "As `numbers`, for all groups together.",
            columns: &[],
        },
        ResultTable {
            name: "overall_categories",
            help: "As `categories`, for all groups together.",
            columns: &[],
        },
    ],
    exhibits: &[ExhibitKind {
        name: "table",
        help: "The table.",
        build: sheet::exhibit,
    }],
    example: include_str!("example.md"),
    run,
    method: Some(method),
};

fn run(job: &Job<'_>) -> Result<Output> {
    let variables = Variable::all(job)?;
    let everyone = Cohort {
        job,
        names: None,
        sets: vec![Vec::from_iter(0..job.data.len())],
    };
    let mut output = everyone.add_tables(Output::new(), "overall_", &variables)?;
    if job.options.given("group") {
        let groups = groups(job)?;
        output = groups.add_tables(output, "", &variables)?;
        output = output.table("tests", differences::table(&groups, &variables)?);
    } else {
        job.options
            .refuse(&["overall", "test", "smd"], "without `group`")?;
        output = everyone.add_tables(output, "", &variables)?;
    }
    Ok(output.state(&variables))
}

fn groups<'a>(job: &'a Job<'a>) -> Result<Cohort<'a>> {
    let column = job.column("group")?;
    let (keys, sets): (Vec<Vec<Value>>, Vec<_>) =
        job.data.group_rows(&[column]).into_iter().unzip();
    if sets.len() > MOST_GROUPS {
        let message = format!(
            "`{}` has {} values, and the table can have {MOST_GROUPS} groups",
            column.name,
            sets.len()
        );
        let error = job.options.error("group", message);
        return Err(error
            .hint("group the values into categories with an `sql` block")
            .into());
    }
    let names = column.as_keys("group", keys.concat());
    let is_answer = column.format == Format::YesNo;
    Ok(Cohort {
        job,
        names: Some(if is_answer {
            names.format(Format::YesNo)
        } else {
            names
        }),
        sets,
    })
}

fn method(view: &View) -> Result<Vec<Sentence>> {
    let mut sentences = vec![Sentence::new(Text::phrase("describe-method"))];
    sentences.extend(sheet::test_name(view)?.map(|test| Sentence::citing(test, &["welch1951"])));
    if view.options().need("smd")? {
        sentences.push(Sentence::citing(
            Text::phrase("describe-smd"),
            &["yang2012"],
        ));
    }
    Ok(sentences)
}
