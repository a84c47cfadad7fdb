//! A total is never added to its parts.

use super::{book, said, warnings};
use crate::support::{assert_holds, words_of};

pub(super) const REGIONS: &str =
    "area,deaths,people\nAsh,412,90100\nBirch,733,151000\nCedar,128,30700\nLand,1273,271800\n";
const SUMS: &str = "```{sql} q\nselect sum(deaths) as n from d\n```\n\n";

#[test]
fn declared_totals_are_never_added_to_their_parts() {
    let rest = format!(
        "{SUMS}```{{sql}} each\nselect area, sum(deaths) as deaths, sum(deaths) / sum(sum(deaths)) over () as share from d group by area\n```\n\n\
        ```{{rates}} r\ndata = 'd'\nunit = 'area'\nevents = 'deaths'\npopulation = 'people'\n```\n\n\
        {{{{ d.deaths | sum }}}} {{{{ q.n }}}} {{{{ r.events }}}} {{{{ each.deaths | sum }}}} {{{{ d | where(area='Land') | sum(attribute='deaths') }}}} \
        {{{{ d.deaths | max }}}} {{{{ (each | row(area='Land')).share }}}}"
    );
    let book = book(REGIONS, "totals = { area = 'Land' }", &rest);
    assert_holds(
        &words_of(&book.html()),
        &["1,273 1,273 1,273 1,273 1,273 733 1"],
    );
    assert!(!warnings(&book).contains("warning"));
}

#[test]
fn every_sum_is_tested_for_totals() {
    book(REGIONS, "", "{{ d.deaths | sum }}")
        .refuses(&["`Land`", "totals = { \"area\" = \"Land\" }"]);
    assert_holds(&warnings(&book(REGIONS, "", SUMS)), &["warning", "`Land`"]);
    let parts = "```{sql} q\nselect sum(deaths) as n from d where area <> 'Land'\n```\n\n{{ d[:3] | sum(attribute='deaths') }}";
    assert!(!warnings(&book(REGIONS, "", parts)).contains("warning"));
    assert_holds(
        &said(REGIONS, "totals = { area = [] }", "{{ d.deaths | sum }}"),
        &["2,546"],
    );
    let named = "area,deaths\nAsh,4\nBirch,7\nTotal,90\n";
    assert_holds(
        &warnings(&book(named, "", "{{ d.deaths | sum }}")),
        &["report.md:6", "`Total`"],
    );
    book(REGIONS, "totals = { area = 'Lands' }", "").refuses(&["did you mean `Land`?"]);
}

#[test]
fn a_total_does_not_lie_on_its_parts_and_no_unit_is_lost_in_silence() {
    let csv = "area,sex,n\nAsh,f,4\nAsh,m,6\nAsh,All,10\nBirch,f,7\nBirch,m,5\nBirch,All,12\n";
    let bars = "```{figure} f\ndata = 'd'\ntype = 'bar'\nx = 'area'\ny = 'n'\ncolour = 'sex'\nstack = true\n```";
    let declared = "totals = { sex = 'All' }";
    assert_eq!(
        book(csv, declared, bars).results().numbers("f", "n"),
        [4.0, 7.0, 6.0, 5.0]
    );
    assert_holds(&warnings(&book(csv, "", bars)), &["`All` in column `sex`"]);
    let rates = "```{rates} r\ndata = 'd'\nunit = 'area'\nevents = 'n'\n```";
    let results = book(&format!("{csv}Cedar,All,9\n"), declared, rates).results();
    assert_eq!(results.numbers("r.units", "events"), [10.0, 12.0]);
    assert_holds(&results.warnings, &["only rows of totals", "Cedar"]);
}

#[test]
fn bands_and_periods_that_cover_others_bring_a_warning_where_they_are_added() {
    let ages = "age,deaths\nY_LT1,237\nY1-4,82\nY_LT5,319\nY5-9,61\n";
    let rates = "```{rates} r\ndata = 'd'\nunit = 'age'\nevents = 'deaths'\n```";
    for rest in [SUMS, "{{ d.deaths | sum }}", rates] {
        assert_holds(
            &warnings(&book(ages, "", rest)),
            &[
                "`Y_LT5`",
                "counted twice",
                "either it or the rows that it covers",
            ],
        );
    }
    let quarters = "period,deaths\n2023-Q1,110\n2023-Q2,120\n2023,506\n";
    assert_holds(
        &warnings(&book(quarters, "", SUMS)),
        &["`2023`", "counted twice"],
    );
    assert!(
        !warnings(&book(
            ages,
            "",
            &SUMS.replace("from d", "from d where age in ('Y_LT5', 'Y5-9')")
        ))
        .contains("warning")
    );
    assert!(
        !warnings(&book(
            "area,age,deaths\nA,85+,9\nB,85-89,7\nB,90+,4\n",
            "",
            SUMS
        ))
        .contains("warning")
    );
}

#[test]
fn a_total_stays_one_when_a_query_drops_its_label() {
    let sums = "```{sql} q\nselect upper(area) as name, deaths from d\n```\n\n```{sql} s\nselect sum(deaths) as n from q\n```\n\n\
        ```{rates} r\ndata = 'q'\nunit = 'name'\nevents = 'deaths'\n```\n\n{{ q.deaths | sum }} {{ s.n }} {{ r.events }}";
    assert_holds(
        &said(REGIONS, "totals = { area = 'Land' }", sums),
        &["1,273 1,273 1,273"],
    );
    let fewer = "```{sql} q\nselect area, deaths from d\n```\n\n{{ q.deaths | sum }}";
    assert_holds(&warnings(&book(REGIONS, "", fewer)), &["`Land`"]);
    let mean = book(
        REGIONS,
        "totals = { area = 'Land' }",
        "{{ d.deaths | sum / d.deaths | length }}",
    );
    assert_holds(&warnings(&mean), &["`length` may count them"]);
}
