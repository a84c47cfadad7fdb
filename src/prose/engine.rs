//! Runs the template engine on a report's chapters and captions.

use std::collections::BTreeSet;
use std::collections::btree_map::Entry;
use std::sync::{Arc, Mutex};

use minijinja::syntax::SyntaxConfig;
use minijinja::{AutoEscape, Environment, Error, ErrorKind, UndefinedBehavior, Value};

use super::expanded::Expanded;
use super::log::Log;
use super::objects::{self, Sight};
use super::pieces::{Piece, Request};
use super::rewrite::Rewritten;
use super::scope::{CAPTION_FUEL, REPORT_FUEL, Scope, State, Template};
use super::{arithmetic, comparisons, faults, filters, printing, spelling};
use crate::book::{Book, folder_of, join};
use crate::diagnostic::{Errors, Span};
use crate::escape;
use crate::run::Computed;
use crate::source::{Report, Scanned};
use crate::table::{Column, Table};

const MOST_ERRORS: usize = 20;
/// Parts the chapters, which are expanded together so that each sees what the earlier ones have set.
const CHAPTER_BREAK: char = '\u{fdd2}';
/// The template that is being expanded. No file can have this name.
const ENTRY: &str = "\0";

pub struct Prose {
    pub(super) scope: Arc<Scope>,
}

impl Prose {
    pub fn new(book: &Book, report: &Report, computed: &Computed) -> Self {
        let templates = report.files.iter().map(|file| {
            (
                file.source.name.clone(),
                Template::new(file.source.whole(), file.template.clone()),
            )
        });
        let scope = Scope {
            blocks: computed
                .blocks
                .iter()
                .map(|done| (done.result.block.name.clone(), Arc::clone(&done.result)))
                .collect(),
            failed: computed.failed.clone(),
            parameters: report.parameters.clone(),
            protection: Arc::clone(&computed.protection),
            locale: report.locale.clone(),
            files: Arc::clone(&book.files),
            state: Mutex::new(State {
                templates: templates.collect(),
                ..State::default()
            }),
        };
        Self {
            scope: Arc::new(scope),
        }
    }

    /// The Markdown of each chapter; `None` if an error keeps it from being known.
    pub fn chapters(&self, report: &Report, errors: &mut Errors) -> Option<Vec<Expanded>> {
        let entry = report
            .chapters
            .iter()
            .map(|name| format!("{{% include {} %}}", escape::literal(name)))
            .collect::<Vec<_>>()
            .join(&CHAPTER_BREAK.to_string());
        let start = report.files[0].source.line(1).part(0..0);
        let context = objects::context(&self.scope, &[], Sight::Published);
        let whole = self.expand(start, entry, &[context], REPORT_FUEL, errors)?;
        Some(whole.into_iter().next()?.split(CHAPTER_BREAK))
    }

    /// A caption or other short prose, which also sees the values of its `by` group.
    pub fn fragment(&self, span: &Span, group: &[Column], errors: &mut Errors) -> Option<Expanded> {
        let template = Scanned::new(span, errors).template;
        if !template.contains('{') {
            return Some(Expanded::verbatim(span, &template));
        }
        let context = objects::context(&self.scope, group, Sight::Published);
        self.expand(span.clone(), template, &[context], CAPTION_FUEL, errors)?
            .pop()
    }

    /// A pattern such as `{{ n }} of {{ all }}`, filled in for each row of a published `table`.
    pub fn for_rows(
        &self,
        span: &Span,
        group: &[Column],
        table: &Table,
        errors: &mut Errors,
    ) -> Option<Vec<Expanded>> {
        let template = Scanned::new(span, errors).template;
        let contexts = objects::row_contexts(&self.scope, group, table);
        self.expand(span.clone(), template, &contexts, CAPTION_FUEL, errors)
    }

    /// The columns of `table` that a pattern names, in the order in which it does.
    pub fn columns_in<'t>(pattern: &str, table: &'t Table) -> Vec<&'t Column> {
        let environment = Environment::empty();
        let template = environment.template_from_str(pattern);
        let names = template.map(|template| template.undeclared_variables(false));
        let mut names = Vec::from_iter(names.unwrap_or_default());
        names.sort_by_key(|name| (pattern.find(name), name.len()));
        names.iter().filter_map(|name| table.get(name)).collect()
    }

    /// The blocks whose tables the text has read so far.
    pub fn blocks_read(&self) -> BTreeSet<String> {
        let state = self.scope.state();
        let blocks = state.sources.keys().map(|(block, ..)| block.clone());
        blocks.collect()
    }

    pub fn piece(&self, index: usize) -> Option<Piece> {
        self.scope.state().pieces.get(index).cloned()
    }

    /// What `show` and `claim` have placed so far.
    pub fn requests(&self) -> Vec<Request> {
        let state = self.scope.state();
        state
            .pieces
            .iter()
            .filter_map(|piece| {
                if let Piece::Show(request) | Piece::Claim(request) = piece {
                    Some(request.clone())
                } else {
                    None
                }
            })
            .collect()
    }

    /// The engine stops at the first error. To find the next, the faulty expression is blanked and all is tried again.
    fn expand(
        &self,
        span: Span,
        template: String,
        contexts: &[Value],
        fuel: u64,
        errors: &mut Errors,
    ) -> Option<Vec<Expanded>> {
        self.scope
            .state()
            .templates
            .insert(ENTRY.to_owned(), Template::new(span.clone(), template));
        let earlier_pieces = self.scope.state().pieces.len();
        for _ in 0..MOST_ERRORS {
            self.scope.state().log = Log::default();
            let environment = self.environment(fuel);
            let rendered = environment.get_template(ENTRY).and_then(|template| {
                let each = contexts.iter().cloned();
                each.map(|context| template.render_with_spans(context))
                    .collect::<Result<Vec<_>, _>>()
            });
            match rendered {
                Ok(outputs) => {
                    errors.push(faults::silent_misses(&self.scope, &span));
                    errors.push(faults::undecided(&self.scope, &span));
                    errors.push(faults::hidden_guesses(&self.scope, &span));
                    errors.push(faults::warnings(&self.scope, &span));
                    errors.push(spelling::warnings(&self.scope, &span));
                    let templates = &self.scope.state().templates;
                    let expanded = outputs
                        .iter()
                        .map(|(output, spans)| Expanded::new(output, spans, templates, &span));
                    return Some(expanded.collect());
                }
                Err(error) => {
                    let (found, can_go_on) = faults::explain(&self.scope, &error, &span);
                    errors.push(found);
                    self.scope.state().pieces.truncate(earlier_pieces);
                    can_go_on.then_some(())?;
                }
            }
        }
        None
    }

    pub(super) fn environment(&self, fuel: u64) -> Environment<'static> {
        let mut environment = Environment::new();
        environment.set_syntax(
            SyntaxConfig::builder()
                .keep_trailing_newline(true)
                .build()
                .unwrap_or_default(),
        );
        environment.set_undefined_behavior(UndefinedBehavior::Strict);
        environment.set_debug(true);
        environment.set_fuel(Some(fuel));
        // Under an escaping mode, what a macro writes counts as the author's own text.
        environment.set_auto_escape_callback(|_| AutoEscape::Custom("markdown".into()));
        environment.set_path_join_callback(|name, parent| {
            join(
                if parent == ENTRY {
                    ""
                } else {
                    folder_of(parent)
                },
                name,
            )
            .into()
        });
        let scope = Arc::clone(&self.scope);
        environment.set_loader(move |name| load(&scope, name));
        arithmetic::install(&mut environment, &self.scope);
        printing::install(&mut environment, &self.scope);
        filters::install(&mut environment, &self.scope);
        comparisons::install(&mut environment, &self.scope);
        environment
    }
}

fn load(scope: &Scope, name: &str) -> Result<Option<String>, Error> {
    let state = &mut *scope.state();
    let template = match state.templates.entry(name.to_owned()) {
        Entry::Occupied(known) => known.into_mut(),
        // A file whose name is computed is read only now.
        Entry::Vacant(unknown) => {
            let source = scope
                .files
                .find("", name)
                .and_then(|file| file.source())
                .map_err(|errors| {
                    state.unreadable = errors;
                    Error::from(ErrorKind::TemplateNotFound)
                })?;
            unknown.insert(Template::new(
                source.whole(),
                Scanned::new(&source.whole(), &mut Errors::default()).template,
            ))
        }
    };
    template.rewritten = Rewritten::template(&template.masked);
    Ok(Some(template.rewritten.text.clone()))
}
