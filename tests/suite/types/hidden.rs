//! What is hidden stays hidden in all that is computed from it.

use super::book;
use crate::support::{assert_holds, words_of};

#[test]
fn a_hidden_rate_stays_hidden_under_any_new_name() {
    let queries = [
        "select upper(unit) as name, estimate * 1 as x from r.units",
        "with t as (select unit || '!' as name, round(estimate, 4) as x from r.units) select * from t",
        "select substr(unit, 1, 2) as name, (select estimate + 0 from r.units i where i.unit = o.unit) as x from r.units o",
        "select 'a' as name, estimate / 1 as x from r.units where unit = 'Ash' union all select 'b', 1",
    ];
    for query in queries {
        let rest = format!(
            "```{{rates}} r\ndata = 'd'\nunit = 'area'\nevents = 'deaths'\npopulation = 'people'\n```\n\n\
            ```{{sql}} q\n{query}\n```\n\n```{{table}} t\ndata = 'q'\n```\n\n{{{{ q[0].x | num(4) }}}}"
        );
        let book = book(
            "area,deaths,people\nAsh,2,160\nBirch,30,1000\nCedar,77,1000\n",
            "",
            &rest,
        )
        .with_settings("[disclosure]\nsuppress-below = 5");
        assert!(!book.html().contains("0.0125"), "{query}");
    }
}

#[test]
fn what_is_computed_from_a_small_count_of_a_file_is_hidden() {
    let csv = "area,year,deaths,pop\nA,2023,3,1000\nB,2023,17,2000\nC,2023,29,4000\nA,2024,11,1000\nB,2024,23,2000\nC,2024,37,4000\n";
    let cases = [
        (
            "select area, deaths * 1.0 as x from d where year = 2023",
            29.0,
        ),
        (
            "select area, avg(case when year = 2023 then deaths end) as x from d group by 1",
            29.0,
        ),
        (
            "select area, sum(deaths * (year = 2023)) as x from d group by 1",
            29.0,
        ),
        (
            "select area, deaths * 4000 / pop as x from d where year = 2023",
            29.0,
        ),
        (
            "select area, min(deaths * 4000 / pop) as x from d group by 1",
            29.0,
        ),
        (
            "select area, x from (select *, deaths - lag(deaths) over (partition by area order by year) as x from d) where year = 2024",
            8.0,
        ),
    ];
    for (query, of_c) in cases {
        let rest = format!(
            "```{{sql}} q\n{query}\n```\n\nA {{{{ q[0].x is hidden }}}}, C {{{{ q[2].x }}}}."
        );
        let book = book(csv, "counts = ['deaths']", &rest)
            .with_settings("[disclosure]\nsuppress-below = 5");
        assert!(
            words_of(&book.html()).contains(&format!("A yes, C {of_c}.")),
            "{query}"
        );
    }
    let expected = "```{sql} q\nselect area, pop * (select sum(deaths) / sum(pop) from d) as x from d\n```\n\nA {{ q[0].x is hidden }}.";
    let book = book(csv, "counts = ['deaths']\npublic = ['pop']", expected)
        .with_settings("[disclosure]\nsuppress-below = 5");
    assert_holds(&words_of(&book.html()), &["A no."]);
}
