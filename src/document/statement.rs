//! The closing statement of how to reproduce a report.

use std::collections::BTreeSet;

use super::composer::Composer;
use super::model::{Inline, Node};
use crate::book::VERSION;
use crate::diagnostic::Result;
use crate::escape::shell_word;
use crate::locale::Text;
use crate::run::WITHHELD;
use crate::source::report_of;

pub fn nodes(composer: &mut Composer<'_>) -> Result<Vec<Node>> {
    let (report, computed) = (composer.report, composer.computed);
    let locale = &report.locale;
    let mut arguments = format!("--report {}", shell_word(report_of(&report.id)));
    for (name, value) in &report.parameters {
        arguments.push_str(&format!(
            " --param {}",
            shell_word(&format!("{name}={}", value.unquoted()))
        ));
    }
    let mut nodes = vec![
        composer.closing_heading(locale.phrase("statement-heading")),
        Node::Paragraph(Inline::text(
            locale.text(&Text::phrase("statement").with("version", VERSION)),
        )),
        Node::Code(format!(
            "yearbook build {arguments}\nyearbook check {arguments}"
        )),
    ];

    let digests = computed.input_digests()?.into_iter();
    let (withheld, given): (Vec<_>, Vec<_>) = digests.partition(|(_, digest)| digest == WITHHELD);
    if !given.is_empty() {
        nodes.push(Node::Paragraph(Inline::text(
            locale.phrase("statement-inputs"),
        )));
        nodes.push(Node::List {
            numbers: None,
            items: given.into_iter().map(input_item).collect(),
        });
    }
    if !withheld.is_empty() {
        nodes.push(Node::Paragraph(Inline::text(
            locale.phrase("statement-protected-inputs"),
        )));
        let items = withheld
            .into_iter()
            .map(|(name, _)| vec![Node::Line(Inline::text(name))]);
        nodes.push(Node::List {
            numbers: None,
            items: items.collect(),
        });
    }

    let seeded = computed
        .results()
        .filter(|result| result.groups.iter().any(|group| group.seeded));
    let seeds = BTreeSet::from_iter(seeded.map(|result| result.block.seed()));
    let seeds = Vec::from_iter(seeds.iter().map(usize::to_string));
    let seeds = if seeds.is_empty() {
        Text::phrase("statement-no-seeds")
    } else {
        Text::phrase("statement-seeds").with("seeds", Text::list(seeds))
    };
    nodes.push(Node::Paragraph(Inline::text(locale.text(&seeds))));
    Ok(nodes)
}

fn input_item((name, digest): (String, String)) -> Vec<Node> {
    let words = vec![Inline::Text(name), Inline::Break, Inline::Code(digest)];
    vec![Node::Line(words)]
}
