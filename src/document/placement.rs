//! What a block puts on the page where it stands, and what `show`, `method` and `claim` put elsewhere.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::citations::{Cited, Form};
use super::composer::Composer;
use super::groups::{group_name, merged};
use super::model::{Inline, Node, Proof};
use super::subject::Placement;
use super::typed::mark_numbers;
use crate::blocks::api::{Block, Finished, Input, View};
use crate::blocks::kind_named;
use crate::diagnostic::{Diagnostic, Result, Span};
use crate::prose::Request;
use crate::table::Column;
use crate::values::Value;

/// The named arguments of `show` that are no `by` columns.
const SETTINGS: [&str; 4] = ["caption", "alt", "note", "label"];

impl Composer<'_> {
    /// What stands in the place of the block `name`.
    pub fn block(&mut self, name: &str, span: &Span) -> Vec<Node> {
        if self.in_fragment || self.report.fences().all(|fence| fence.name.text() != name) {
            let error = Diagnostic::error("this block cannot be run from here").at(span);
            self.errors.push(error.hint(
                "a block stands in a chapter, or in a file that is included by a plain path",
            ));
            return Vec::new();
        }
        let Some(done) = self.computed.get(name) else {
            return Vec::new();
        };
        let (result, block) = (&done.result, &done.result.block);
        let usual = block.usual_exhibit();
        let is_placed = [None, usual].iter().any(|exhibit| {
            self.requested
                .contains(&(name.to_owned(), exhibit.map(str::to_owned)))
        });
        if block.kind.input == Input::Prose && !is_placed {
            return self.judged(block, span, Self::passage);
        }
        let is_wanted =
            block.options.given("caption") || block.options.given("show") || block.is_exhibit();
        if is_wanted && !is_placed {
            let placement = Placement {
                result,
                exhibit: usual,
                groups: (0..result.groups.len()).collect(),
                settings: Vec::new(),
                is_call: false,
            };
            return self.place(&placement, &block.head);
        }
        if is_placed {
            return Vec::new();
        }
        self.stand_cautions(result)
    }

    pub fn show(&mut self, request: &Request, span: &Span) -> Vec<Node> {
        if self.in_fragment {
            self.errors.push(
                Diagnostic::error("`show` cannot be used here")
                    .at(span)
                    .hint("call it in the report's text"),
            );
            return Vec::new();
        }
        let Some((result, groups)) = self
            .errors
            .keep(self.chosen(request, &SETTINGS, span))
            .flatten()
        else {
            return Vec::new();
        };
        let settings = request
            .named
            .iter()
            .filter(|(name, _)| result.by().iter().all(|column| column.name != *name))
            .map(|(name, value)| (name.as_str(), value.to_string()));
        let exhibit = request.exhibit.as_deref().or(result.block.usual_exhibit());
        self.place(
            &Placement {
                result: &result,
                exhibit,
                groups,
                settings: settings.collect(),
                is_call: true,
            },
            span,
        )
    }

    /// A claim inside a paragraph.
    pub fn claim(&mut self, request: &Request, span: &Span) -> Vec<Inline> {
        let chosen = self.errors.keep(self.chosen(request, &[], span)).flatten();
        chosen
            .map(|(result, _)| self.judged(&result.block, span, Self::words))
            .unwrap_or_default()
    }

    fn judged<T>(
        &mut self,
        claim: &Block,
        span: &Span,
        read: fn(&mut Self, &Span, &[Column]) -> Vec<T>,
    ) -> Vec<T> {
        let Some(says) = claim.options.get::<&str>("says").filter(|_| !self.in_claim) else {
            let error =
                Diagnostic::error(format!("`{}` cannot be stated here", claim.name)).at(span);
            self.errors.push(
                error.hint("`claim` names a block of that kind, and not from inside another"),
            );
            return Vec::new();
        };
        self.errors.keep(self.prose.judge(claim));
        self.in_claim = true;
        let said = read(self, &claim.options.span("says").holding(says), &[]);
        self.in_claim = false;
        said
    }

    /// The sentences that state a block's method. Those that differ between its groups are given for each.
    pub fn method(&mut self, request: &Request, span: &Span) -> Vec<Inline> {
        let Some((result, groups)) = self.errors.keep(self.chosen(request, &[], span)).flatten()
        else {
            return Vec::new();
        };
        let Some(method) = kind_named(result.block.kind.name).and_then(|kind| kind.method) else {
            let error = Diagnostic::error(format!(
                "a `{}` block has no method to state",
                result.block.kind.name
            ));
            self.errors.push(error.at(span).hint("name an analysis"));
            return Vec::new();
        };
        self.methods += 1;
        let locale = &self.report.locale;
        let (mut stated, mut numbers) = (Vec::new(), Vec::new());
        for &index in groups.iter().filter(|&&index| result.groups[index].fitted) {
            let sentences = method(&View::published(&result, index, &self.computed.protection));
            let sentences = self
                .errors
                .keep(sentences.map_err(|errors| errors.or_at(span)))
                .unwrap_or_default();
            numbers.extend(
                sentences
                    .iter()
                    .map(|own| (locale.text(&own.text), own.text.numbers())),
            );
            stated.push((
                &result.groups[index],
                sentences
                    .iter()
                    .map(|s| (locale.text(&s.text), s.cites))
                    .collect::<Vec<_>>(),
            ));
        }
        let mut words = Vec::new();
        for (text, cites) in merged(&stated, |group, (text, cites)| {
            (format!("{}: {text}", group_name(group, locale)), *cites)
        }) {
            let space = if words.is_empty() { "" } else { " " };
            let mut sentence = Inline::text(format!("{space}{text}"));
            if self.marks_numbers() {
                mark_numbers(&mut sentence, Proof::Trail(self.document.values.len()));
            }
            words.extend(sentence);
            if !cites.is_empty() {
                let works = cites
                    .iter()
                    .map(|key| Cited::new(key, Form::Whole))
                    .collect();
                words.extend(Inline::text(" "));
                self.cite(works, span.clone(), &mut words);
            }
            words.push(Inline::Text(".".to_owned()));
            let first = self.document.values.len();
            self.publish_generated(&format!("method({})", request.block), &text, &result, span);
            if let Some(value) = self.document.values.get_mut(first) {
                let own = numbers
                    .iter()
                    .find(|(sentence, _)| text.ends_with(sentence));
                value.stated = Some(own.map(|(_, own)| own.clone()).unwrap_or_default());
            }
        }
        words
    }

    /// The block that a call names and the groups that it picks; `None` if that block has failed.
    fn chosen(
        &self,
        request: &Request,
        settings: &[&str],
        span: &Span,
    ) -> Result<Option<(Arc<Finished>, Vec<usize>)>> {
        let name = &request.block;
        let Some(result) = self.computed.get(name).map(|done| Arc::clone(&done.result)) else {
            let known = self.report.fences().map(|fence| fence.name.text());
            let error = Diagnostic::error(format!("there is no block `{name}`"))
                .at(span)
                .suggest(name, known);
            return if self.computed.failed.contains(name) {
                Ok(None)
            } else {
                Err(error.into())
            };
        };
        let mut groups: Vec<usize> = (0..result.groups.len()).collect();
        let by: Vec<&str> = result
            .by()
            .iter()
            .map(|column| column.name.as_str())
            .collect();
        for (column, wanted) in &request.named {
            let Some(position) = by
                .iter()
                .position(|known| known.eq_ignore_ascii_case(column))
            else {
                if settings.contains(&column.as_str()) {
                    continue;
                }
                let error =
                    Diagnostic::error(format!("`{column}` is no `by` column of block `{name}`"))
                        .at(span);
                return Err(error
                    .hint("give the block a `by`")
                    .suggest(column, by.iter().chain(settings))
                    .into());
            };
            let values: Vec<Value> = groups
                .iter()
                .map(|&index| result.groups[index].key[position].get(0))
                .collect();
            if !values.iter().any(|value| value.names_same(wanted)) {
                let known: BTreeSet<String> = values.iter().map(Value::to_string).collect();
                let error = Diagnostic::error(format!(
                    "block `{name}` has no group with {column} = {wanted}"
                ))
                .at(span);
                return Err(error.suggest(&wanted.to_string(), known).into());
            }
            groups.retain(|&index| result.groups[index].key[position].get(0).names_same(wanted));
        }
        Ok(Some((result, groups)))
    }
}
