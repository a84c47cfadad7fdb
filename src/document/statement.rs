//! The closing statement of how to reproduce a report.

use std::collections::BTreeMap;

use super::composer::Composer;
use super::model::{Inline, Node};
use crate::book::VERSION;
use crate::diagnostic::Result;
use crate::escape::shell_word;
use crate::locale::Text;

pub fn nodes(composer: &mut Composer<'_>) -> Result<Vec<Node>> {
    let (report, computed) = (composer.report, composer.computed);
    let locale = &report.locale;
    let mut arguments = format!("--report {}", shell_word(&report.id));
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

    let digests = computed.input_digests()?;
    if !digests.is_empty() {
        let entry = |(name, digest): (String, String)| {
            vec![Node::Line(vec![
                Inline::Text(name),
                Inline::Break,
                Inline::Code(digest),
            ])]
        };
        nodes.push(Node::Paragraph(Inline::text(
            locale.phrase("statement-inputs"),
        )));
        nodes.push(Node::List {
            start: None,
            items: digests.into_iter().map(entry).collect(),
        });
    }

    let mut seeded: BTreeMap<usize, Vec<&str>> = BTreeMap::new();
    for result in computed
        .results()
        .filter(|result| result.groups.iter().any(|group| group.seeded))
    {
        seeded
            .entry(result.block.seed())
            .or_default()
            .push(&result.block.name);
    }
    let seeds: Vec<String> = seeded
        .iter()
        .map(|(seed, blocks)| format!("{seed} ({})", blocks.join(", ")))
        .collect();
    let seeds = if seeds.is_empty() {
        Text::phrase("statement-no-seeds")
    } else {
        Text::phrase("statement-seeds").with("seeds", Text::list(seeds))
    };
    nodes.push(Node::Paragraph(Inline::text(locale.text(&seeds))));
    Ok(nodes)
}
