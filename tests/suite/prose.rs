//! Values, logic and references in the text.

use crate::support::{Book, assert_holds, new_york, words_of};

fn said(prose: &str) -> String {
    words_of(&new_york(prose).html())
}

#[test]
fn numbers_round_half_away_from_zero() {
    let text = said(
        "{{ 2436.845 | num(2) }}; {{ 12.5 | num(0) }}; {{ -0.04 | num(1) }}; {{ 2.5 | round }}; {{ 0.12345 | pct }}",
    );
    assert_holds(&text, &["2,436.85; 13; 0.0; 3; 12.3%"]);
}

#[test]
fn filters_write_intervals_p_values_and_lists() {
    let text = said(
        "{{ [1.186, 1.445] | interval(2) }}; {{ 0.0004 | p }}; {{ 0.0312 | pvalue }}; {{ [] | names }}; \
         {{ ny.units | where(flag='high-alarm') | names }}; {{ ['a', 'b', 'c'] | names }}; \
         {{ (ny.units | row(unit='Bellevue')).observed }} {{ 2 | plural('death', 'deaths') }}; {{ cabg.cases | sum }}",
    );
    let expected = "1.19 to 1.45; p\u{a0}<\u{a0}0.001; 0.031; none; Univ.Hosp. of Brooklyn; a, b and c; 2 deaths; 36,930";
    assert_holds(&text.replace("&lt;", "<"), &[expected]);
}

#[test]
fn the_sum_of_no_rows_is_zero() {
    let text =
        said("Of {{ ny.units | where(flag='low-alarm') | sum(attribute='observed') }} deaths");
    assert_holds(&text, &["Of 0 deaths"]);
}

#[test]
fn years_and_codes_get_no_separator() {
    let book = Book::new("```{data} d\nfile = \"data/d.csv\"\n```\n\n{{ d.year }} {{ d.code }} {{ d.cases }} {{ params.year + 1 }}")
        .with_settings("[params]\nyear = 2024")
        .with_data("d.csv", "year,code,cases\n2024,37001,2024\n");
    assert_holds(&book.html(), &["2024 37001 2,024 2025"]);
}

#[test]
fn money_is_not_maths_and_code_is_not_a_template() {
    let html = new_york(
        "From $5 to $10, or $5-$10, or ${{ 3 }}/${{ 4 }}. `{{ a }}` $x^{{2}}$\n\n```\n{% b %}\n```",
    )
    .html();
    assert_holds(
        &html,
        &[
            "From $5 to $10, or $5-$10, or $3/$4.",
            "<code>{{ a }}</code>",
            "<msup><mi>x</mi><mn>2</mn>",
            "{% b %}",
        ],
    );
}

#[test]
fn a_loop_writes_table_rows_and_a_condition_keeps_its_paragraphs() {
    let html = new_york(
        "| A | B |\n|---|--:|\n{% for u in ny.units[:2] %}\n| {{ u.unit }} | {{ u.estimate | num(1) }} |\n{% endfor %}\n\n\
         : Two {#tbl-two}\n\nSee @tbl-two{% if true %}, yes{% endif %}\n\nNext{{ '!' if false }}",
    )
    .html();
    assert_holds(
        &html,
        &[
            "<td>Arnot-Ogden</td><td class=\"right\">2.2</td>",
            "Table 1</a>, yes</p>",
            "<p>Next</p>",
        ],
    );
}

#[test]
fn data_stays_text_through_macros_and_filters() {
    let name = "*a* <b> $x$ @fig-no [l](u) {{ 1 }} | `c`";
    let prose = "{% macro bold(x) %}**{{ x }}**{% endmacro %}\n{% set caught %}{{ d.name }}{% endset %}\n\
                 {{ bold(d.name) }} {{ caught }} {{ caught ~ '' }} {{ [caught, d.name] | join(' ') }}\n\n\
                 {{ show('t', caption='Of ' ~ d.name) }}\n\n```{data} d\nfile = \"data/d.csv\"\n```\n\n```{table} t\ndata = \"d\"\n```";
    let html = Book::new(prose)
        .with_data("d.csv", format!("name,n\n{name},1\n"))
        .html();
    let escaped = name.replace('<', "&lt;").replace('>', "&gt;");
    assert_eq!(html.matches(&escaped).count(), 7, "{}", words_of(&html));
    assert_holds(&html, &[&format!("<strong>{escaped}</strong>")]);
}

#[test]
fn sections_equations_and_exhibits_are_numbered_and_linked() {
    let html = new_york(
        "# Title\n\n@sec-b, @eq-x, @fig-ny, @tbl-ny and @sec-app.[^n]\n\n[^n]: A note.\n\n## A\n\n### B {#sec-b}\n\n\
         $$x = 1$$ {#eq-x} After.\n\n{{ show('ny', 'table') }}\n\n## Thanks {-}\n\n## Extra {#sec-app .appendix}",
    )
    .html();
    assert_holds(
        &words_of(&html),
        &[
            "Section 1.1, Equation 1, Figure 1, Table 1 and Appendix A.1",
            "(1)",
            "After.",
            "A note.",
        ],
    );
    assert_holds(
        &html,
        &[
            "<h1>Title</h1>",
            "href=\"#sec-b\"",
            "id=\"eq-x\"",
            "id=\"thanks\">Thanks",
        ],
    );
    assert!(!words_of(&html).contains("{#"));
}

#[test]
fn show_places_one_group_and_the_block_then_stays_silent() {
    let book = new_york("@fig-ny-first\n\n{{ show('ny', period='first') }}");
    crate::support::replace_in(
        &book,
        "reports/report.md",
        "where = \"period = 'second'\"",
        "by = [\"period\"]",
    );
    let html = book.html();
    assert_eq!(html.matches("<figure").count(), 1);
    assert_holds(&words_of(&html), &["Figure 1 Deaths (first)"]);
    crate::support::replace_in(
        &book,
        "reports/report.md",
        "{{ show('ny', period='first') }}",
        "@fig-ny",
    );
    assert_holds(
        &words_of(&book.html()),
        &["Figure 1a\nFigure 1\n", "Figure 1b Deaths (second)"],
    );
}

#[test]
fn chapters_follow_in_natural_order_and_share_their_blocks() {
    let book = Book::new("Other")
        .with("reports/atlas/index.md", "+++\ntitle = \"Atlas {{ params.year }}\"\nparams.year = 2024\n+++\n{% set who = 'us' %}\nFirst {{ q.n }}")
        .with("reports/atlas/10-last.md", "# Last\n\n```{sql} q\nselect :year + 1 as n\n```")
        .with("reports/atlas/2-next.md", "# Next\n\nBy {{ who }}");
    book.run(&["build", "--format", "html", "--param", "year=2030"])
        .exits(0);
    assert_holds(
        &words_of(&book.read("book/atlas/index.html")),
        &["First 2,031\n1 Next\nBy us\n2 Last"],
    );
    assert_holds(
        &book.read("book/index.html"),
        &[
            "href=\"atlas/index.html\">Atlas 2030",
            "href=\"report/index.html\"",
        ],
    );
}

#[test]
fn citations_follow_the_style_and_method_text_follows_the_options() {
    let bibtex =
        "@article{own, author = {Müller, Anna}, title = {On rates}, journal = {J}, year = {2020}}";
    let book = new_york("---\nbibliography: own.bib\n---\n@own says [see @own, p. 3] [-@own], a@b.org \\@own.\n\n{{ method('ny') }}").with("reports/own.bib", bibtex);
    let text = words_of(&book.html());
    assert_holds(
        &text,
        &[
            "Müller (2020) says (see Müller, 2020, p.\u{a0}3) (2020), a@b.org @own.",
            "Poisson distribution",
            "References",
            "On rates",
            "Spiegelhalter",
        ],
    );
    assert!(!text.contains("overdispersion, the variance"));
    crate::support::replace_in(
        &book,
        "reports/report.md",
        "bibliography:",
        "csl: ieee\nbibliography:",
    );
    crate::support::replace_in(
        &book,
        "reports/report.md",
        "caption =",
        "overdispersion = \"additive\"\ncaption =",
    );
    assert_holds(&words_of(&book.html()), &["[1] A. Müller", "τ² = 0.036"]);
}

#[test]
fn a_false_claim_shows_its_values_and_writes_nothing() {
    let claim = |that: &str| {
        new_york(&format!(
            "```{{claim}} c\nthat = \"{that}\"\nsays = \"Just *{{{{ ny.n_high_alarm }}}}*.\"\n```"
        ))
    };
    assert_holds(
        &claim("ny.n_high_alarm == 1").html(),
        &["<p>Just <em>1</em>.</p>"],
    );
    let book = claim("ny.n_high_alarm == 2 and ny.n_units > 3");
    book.run(&["build"]).exits(1).says(&[
        "reports/report.md:2",
        "ny.n_high_alarm is 1",
        "ny.n_units is 33",
    ]);
    book.run(&["lock"]).exits(1);
    assert!(!book.path("book").exists() && !book.path("yearbook.lock").exists());
    claim("ny.n_high_alrm == 1").refuses(&["`n_high_alarm`"]);
    claim("ny.n_units").refuses(&["neither true nor false"]);
}

#[test]
fn a_claim_can_stand_inside_a_paragraph() {
    let html = new_york(
        "First. {{ claim('c') }} Last.\n\n```{claim} c\nthat = \"ny.n_units > 1\"\nsays = \"Several.\"\n```",
    )
    .html();
    assert_holds(&html, &["<p>First. Several. Last.</p>\n<figure"]);
}

#[test]
fn a_claim_about_a_missing_value_does_not_hold() {
    Book::new("```{sql} q\nselect null as x\n```\n\n```{claim} c\nthat = \"q.x < 1\"\nsays = \"Low.\"\n```")
        .run(&["build"])
        .exits(1)
        .says(&["q.x is missing"]);
}

#[test]
fn unlike_things_cannot_be_compared() {
    for (condition, words) in [
        ("ny.units.estimate > 100", "whole column"),
        ("ny.n_units < '5'", "number with text"),
        ("ny.phi | num(1) > 1", "formatted"),
        (
            "ny.units | where(flag='high')",
            "never gives the flag `high`",
        ),
        (
            "ny.units[0].flag != 'high_alarm'",
            "did you mean `high-alarm`",
        ),
        (
            "ny.units | selectattr('flag', 'eq', 'alarm') | list",
            "never gives",
        ),
    ] {
        new_york(&format!(
            "{{{{ 1 < 2 }}}}\n{{% if {condition} %}}Yes{{% endif %}}"
        ))
        .refuses(&["reports/report.md:2", words]);
    }
}

#[test]
fn column_names_may_have_accents_and_spaces() {
    let book = Book::new(
        "```{data} d\nfile = \"data/d.csv\"\n```\n\n{{ d.décès | sum }} {{ d['Âge moyen'] | join('/') }}",
    );
    assert_holds(
        &book
            .with_data("d.csv", "décès,Âge moyen\n2,70.123\n3,81\n")
            .html(),
        &["5 70.1/81"],
    );
}

#[test]
fn habits_from_r_markdown_bring_a_warning() {
    let book = Book::new("There are `r nrow(x)`.^[A note]\n\n\\@ref(fig:a)\n\n`x^[1]`");
    let outcome = book
        .run(&["build", "--format", "html"])
        .exits(0)
        .says(&["report.md:1:11", "report.md:3:1"]);
    assert_eq!(outcome.stderr.matches("warning").count(), 3);
}

#[test]
fn a_column_of_one_row_still_has_the_length_one() {
    let book = Book::new(
        "```{sql} q\nselect 'Bellevue' as unit\n```\n\n{{ q.unit | length }} {{ q[0].unit | length }} {{ q.unit | names }}",
    );
    assert_holds(&book.html(), &["<p>1 8 Bellevue</p>"]);
}

#[test]
fn a_sum_is_no_year_however_much_it_looks_like_one() {
    let book = Book::new(
        "```{data} d\nfile = 'data/d.csv'\n```\n\n{{ d.deaths | sum }} deaths by {{ d.year | max }}.",
    )
    .with_data("d.csv", "year,deaths\n2024,1000\n2023,1169\n");
    assert!(words_of(&book.html()).contains("2,169 deaths by 2024."));
}

#[test]
fn shortened_lists_of_authors_and_bare_years_are_set_cleanly() {
    let works = "@misc{a, author = {Fay, M. and others}, title = {Rates and others}, year = 2020}";
    let book =
        Book::new("---\nbibliography: a.bib\n---\n\n[@a, p. 5]").with("reports/a.bib", works);
    assert_holds(
        &words_of(&book.html()),
        &[
            "(Fay et al., 2020, p.\u{a0}5)",
            "et al. (2020). Rates and others",
        ],
    );
}

const DISTRICTS: &str = "```{data} d\nfile = 'data/d.csv'\n```\n\n\
    ```{rates} r\ndata = 'd'\nunit = 'u'\nevents = 'o'\npopulation = 'n'\nper = 100\n```\n\n";

fn warnings_of(prose: &str) -> String {
    let book = Book::new(&format!("{DISTRICTS}{prose}"))
        .with_data("d.csv", "u,o,n\nNyon,10,1000\nWard 1,3,900\n");
    book.run(&["build", "--format", "html"]).exits(0).stderr
}

#[test]
fn a_misspelt_name_is_no_good_news() {
    for prose in [
        "{{ r.units | where(unit='Nyons') | length }}",
        "{% for u in r.units if u.unit == \"Nyons\" %}high{% endfor %}",
        "```{claim} c\nthat = \"r.units | where(unit='Nyons') | length == 0\"\nsays = 'Fine.'\n```",
    ] {
        assert_holds(
            &warnings_of(prose),
            &["no row of `r.units` has `Nyons`", "did you mean `Nyon`?"],
        );
    }
    let trend = "```{sql} t\nselect iif(o > 99, 'increase', 'decrease') as trend from d\n```\n\n\
                 {{ t | where(trend='increase') | length }}";
    assert!(!warnings_of(trend).contains("warning"));
    assert!(
        !warnings_of("{{ r.units | where(unit=['Nyon', 'Ward 2', 'Basel']) | length }}")
            .contains("warning")
    );
}

#[test]
fn a_rate_per_hundred_is_not_made_a_percentage_in_silence() {
    for prose in [
        "{{ r.units[0].estimate | pct }}",
        "{{ r.units[0] | estimate('pct(1)') }}",
    ] {
        assert_holds(&warnings_of(prose), &["`per` has scaled it already"]);
    }
    assert!(
        !warnings_of("{{ (r.units[1].estimate / 100) | pct }} {{ r.units[0] | estimate }}")
            .contains("warning")
    );
}
