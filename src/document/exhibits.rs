//! Builds the exhibits of a placement, and gives them their captions and notes.

use super::composer::Composer;
use super::drawing::{Pending, Undrawn};
use super::groups::{group_name, stacked};
use super::highlight::Highlight;
use super::labels::Series;
use super::model::{Inline, Node, Origin, Shown};
use super::subject::{Placement, Subject};
use crate::blocks::api::{Finished, Group, Input, TABLE_KEYS, View};
use crate::blocks::kind_named;
use crate::diagnostic::{Diagnostic, Errors, Result, Severity, Span};
use crate::disclosure::Part;
use crate::exhibit::{Body, Exhibit};
use crate::locale::Text;
use crate::options::Options;
use crate::prose::InlineValue;

/// Our own choice: more come only from a loop or a `by` that has gone wrong.
const MOST_EXHIBITS: usize = 5_000;
/// From a to z.
const LETTERS: usize = 26;

/// What the author wrote for a key such as `caption`.
enum Written<'a> {
    Prose(Span),
    /// It may hold data, and so is no markup.
    Computed(&'a str),
}

impl Composer<'_> {
    /// Several groups give one table, or a figure each.
    pub fn place(&mut self, placement: &Placement<'_>, span: &Span) -> Vec<Node> {
        let result = placement.result;
        let (fitted, unfitted): (Vec<usize>, Vec<usize>) = placement
            .groups
            .iter()
            .partition(|&&index| result.groups[index].fitted);
        self.exhibit_notes = Some(Vec::new());
        let built = self.build_exhibits(placement, &fitted);
        let notes_of_labels = self.exhibit_notes.take();
        let Some(mut built) = self.errors.keep(built.map_err(|errors| errors.or_at(span))) else {
            return Vec::new();
        };
        let (mut nodes, whole) = (Vec::new(), Group::default());
        if let Some(stacked) = self.as_one_table(placement, &built) {
            built = vec![(&whole, stacked)];
        } else {
            let cautions = unfitted
                .iter()
                .flat_map(|&index| self.cautions(result, &result.groups[index]));
            nodes.extend(cautions.map(Node::Caution));
        }
        let mut highlight = self.highlight(&result.block);
        let (mut shared_number, count) = (None, built.len());
        for (position, (group, exhibit)) in built.into_iter().enumerate() {
            let series = match exhibit.body {
                Body::Table(_) => Series::Table,
                Body::Figure(_) => Series::Figure,
            };
            let is_numbered = placement.is_call
                || placement.key("caption").is_some()
                || placement.key("show").is_some();
            // A few groups share a number, as 3a and 3b.
            let number = if !is_numbered {
                None
            } else if (2..=LETTERS).contains(&count) {
                let shared = *shared_number.get_or_insert_with(|| self.labels.next_number(series));
                Some((shared, Some(char::from(b'a' + position as u8))))
            } else {
                Some((self.labels.next_number(series), None))
            };
            let (anchor, name) = self.label(placement, group, series, number, span);
            self.exhibit_notes.clone_from(&notes_of_labels);
            let shown = Shown::new(anchor, name);
            let pending = self.describe(placement, group, exhibit, shown, &mut highlight, span);
            self.exhibit_notes = None;
            if let Some(pending) = self
                .errors
                .keep(pending.map_err(|errors| errors.or_at(span)))
            {
                nodes.push(Node::Exhibit(self.pending.len()));
                self.pending.push(pending);
            }
        }
        self.errors.push(highlight.warnings());
        nodes
    }

    /// The exhibit of each of these groups.
    pub(super) fn build_exhibits<'a>(
        &mut self,
        placement: &Placement<'a>,
        groups: &[usize],
    ) -> Result<Vec<(&'a Group, Exhibit)>> {
        if self.pending.len() + groups.len() > MOST_EXHIBITS {
            let message = format!("a report can show at most {MOST_EXHIBITS} exhibits");
            return Err(Diagnostic::error(message).hint("split it").into());
        }
        let result = placement.result;
        let kind = kind_named(result.block.kind.name).ok_or_else(Errors::default)?;
        let mut built = Vec::new();
        for &index in groups {
            let group = &result.groups[index];
            let mut options = result.block.options.clone();
            options.print_labels(false, &mut |span| self.label_text(span, &group.key));
            let exhibit = if kind.input == Input::Figures {
                self.lettered(result, &options)?
            } else {
                let view = View::published(result, index, &self.computed.protection);
                kind.exhibit(&view.with_options(options), placement.exhibit)?
            };
            built.push((group, exhibit));
        }
        Ok(built)
    }

    /// The tables of several groups as one. So is that of a single group, if its keys may name a `by` column.
    fn as_one_table(
        &self,
        placement: &Placement<'_>,
        built: &[(&Group, Exhibit)],
    ) -> Option<Exhibit> {
        let block = &placement.result.block;
        let is_arranged = !placement.result.by().is_empty()
            && ["across", "group"]
                .iter()
                .any(|key| block.layout.given(key));
        if (built.len() < 2 && !is_arranged) || placement.names_its_group() {
            return None;
        }
        let stacked = stacked(built, &self.report.locale)?;
        if let Body::Table(listing) = &stacked.body {
            let protection = &self.computed.protection;
            protection.note(&block.name, &[], &listing.data, Part::totals(&[]));
        }
        Some(stacked)
    }

    fn describe(
        &mut self,
        placement: &Placement<'_>,
        group: &Group,
        mut exhibit: Exhibit,
        mut shown: Shown,
        highlight: &mut Highlight,
        span: &Span,
    ) -> Result<Pending> {
        let block = &placement.result.block;
        shown.caption = self.caption(placement, group, &exhibit.title, shown.name.is_some(), span);
        let is_table = matches!(exhibit.body, Body::Table(_));
        let subject = Subject {
            block: &block.name,
            key: &group.key,
            layout: &self.layout_of(placement, is_table)?,
        };
        let undrawn = match exhibit.body {
            Body::Table(listing) => {
                let mut plan = self.lay_out(*listing, &subject, highlight)?;
                exhibit.notes.append(&mut plan.notes);
                Undrawn::Table(plan.printed_patterns(&self.document), Box::new(plan))
            }
            Body::Figure(mut figure) => {
                let height = self.dress(&mut figure, &subject, highlight)?;
                self.offer_parts(placement.result, &shown);
                let alt = self.line(placement, "alt", group, span);
                let alt = alt.map(|words| self.document.plain(&words));
                Undrawn::Figure {
                    figure,
                    height,
                    alt,
                }
            }
        };
        let mut generated =
            Vec::from_iter(exhibit.notes.iter().map(|own| self.report.locale.text(own)));
        generated.extend(self.cautions(placement.result, group));
        for note in &generated {
            self.publish_generated(
                &format!("note of {}", shown.anchor),
                note,
                placement.result,
                span,
            );
        }
        shown.notes = self.notes_of_parts(placement.result);
        shown.notes.extend(self.notes(placement, group, span));
        shown.origin = Some(Origin {
            block: block.name.clone(),
            key: group.key.clone(),
            noted: exhibit.notes.iter().flat_map(Text::numbers).collect(),
            source: format!("```{}\n{}\n```", block.head.text(), block.body.text()),
            placed_at: span.clone(),
            data: Vec::new(),
            spread: Vec::new(),
        });
        if self.computed.protection.is_on() {
            for (_, table) in undrawn.tables() {
                (self.computed.protection).note(&block.name, &group.key, &table, Part::Exhibit);
            }
        }
        shown.footnotes = self.exhibit_notes.take().unwrap_or_default();
        Ok(Pending {
            shown,
            generated,
            undrawn: Some(undrawn),
        })
    }

    /// The keys of layout that apply, which are then known to have an effect.
    pub(super) fn layout_of(
        &mut self,
        placement: &Placement<'_>,
        is_table: bool,
    ) -> Result<Options> {
        let layout = placement.layout(is_table)?;
        for key in placement.result.block.layout.given_keys() {
            let is_of_tables = TABLE_KEYS.iter().any(|own| own.name == key);
            if key == "highlight" || (layout.given(key) && is_of_tables == is_table) {
                self.used_keys
                    .insert((placement.result.block.name.clone(), key));
            }
        }
        Ok(layout)
    }

    /// An analysis has the keys of tables and of figures, whichever it shows.
    pub(super) fn warn_of_unused_keys(&mut self) {
        for result in self
            .computed
            .results()
            .filter(|own| !own.block.is_exhibit())
        {
            let (name, layout) = (&result.block.name, &result.block.layout);
            for key in layout.given_keys() {
                if self.errors.worst() <= Some(Severity::Warning)
                    && !self.used_keys.contains(&(name.clone(), key))
                {
                    let message = format!(
                        "`{key}` has no effect, since no exhibit that it lays out is shown"
                    );
                    let hint = "show one with `caption` or `show`, or remove it; `by` repeats an analysis for each group";
                    self.errors
                        .push(Diagnostic::warning(message).at(layout.span(key)).hint(hint));
                }
            }
        }
    }

    fn caption(
        &mut self,
        placement: &Placement<'_>,
        group: &Group,
        title: &Text,
        is_numbered: bool,
        span: &Span,
    ) -> Vec<Inline> {
        let locale = &self.report.locale;
        let mut caption = match self.line(placement, "caption", group, span) {
            Some(caption) => caption,
            None if is_numbered => Inline::text(locale.text(title)),
            None => Vec::new(),
        };
        if !group.key.is_empty() && !placement.names_its_group() {
            let name = group_name(group, locale);
            caption.push(Inline::Text(if caption.is_empty() {
                name
            } else {
                format!(" ({name})")
            }));
        }
        caption
    }

    fn line(
        &mut self,
        placement: &Placement<'_>,
        key: &str,
        group: &Group,
        call: &Span,
    ) -> Option<Vec<Inline>> {
        Some(match self.written(placement, key, call)? {
            Written::Prose(span) => self.words(&span, &group.key),
            Written::Computed(text) => Inline::text(text),
        })
    }

    fn notes(&mut self, placement: &Placement<'_>, group: &Group, call: &Span) -> Vec<Vec<Inline>> {
        match self.written(placement, "note", call) {
            Some(Written::Prose(span)) => self.note_lines(&span, &group.key),
            Some(Written::Computed(text)) => vec![Inline::text(text)],
            None => Vec::new(),
        }
    }

    /// What the call says for `key`, or else the block.
    fn written<'p>(
        &mut self,
        placement: &'p Placement<'_>,
        key: &str,
        call: &Span,
    ) -> Option<Written<'p>> {
        let block = &placement.result.block;
        let Some(text) = placement.setting(key) else {
            return Some(Written::Prose(
                block.options.span(key).holding(placement.key(key)?),
            ));
        };
        let spellings = [text.to_owned(), text.replace('\\', "\\\\")];
        if spellings.iter().any(|text| {
            ['"', '\'']
                .iter()
                .any(|quote| call.text().contains(&format!("{quote}{text}{quote}")))
        }) {
            return Some(Written::Prose(call.holding(text)));
        }
        self.publish_generated(
            &format!("{key} of {}", block.name),
            text,
            placement.result,
            call,
        );
        Some(Written::Computed(text))
    }

    /// Generated sentences can hold numbers too, and those are published like any other.
    pub fn publish_generated(&mut self, what: &str, text: &str, result: &Finished, span: &Span) {
        if text.contains(|c: char| c.is_ascii_digit()) {
            self.record(InlineValue::generated(what, text, &result.block.name, span));
        }
    }
}
