//! A report's text in stretches, each with a digest, so that a lock can tell which were reworded.
//!
//! A stretch is a paragraph, a heading or an item of a list, as the author wrote it. Its digest also covers the loops
//! and conditions around it, and the macros that it calls. So a stretch with the same digest prints other words only if
//! the values that it reads have changed.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::Report;
use super::scan::{Fence, Scanned};
use super::tags::{Tag, code_in_tags, tags};
use crate::book::digest;
use crate::diagnostic::Span;
use crate::values::is_digits;

/// Enough to tell the stretches of a report apart.
const DIGEST_LENGTH: usize = 12;

pub struct Wording {
    /// File by file, in the order written.
    pub stretches: Vec<Stretch>,
}

pub struct Stretch {
    pub span: Span,
    pub digest: String,
    /// A digest of the outermost loop or condition that it stands in, or of its file if that is included.
    pub within: Option<String>,
    /// The names that its tags use, directly or through variables and macros.
    pub names: BTreeSet<String>,
    /// A digest of the statements that set its variables; empty if it uses none.
    pub variables: String,
    /// Whether it has anything but statements and comments.
    pub can_print: bool,
}

/// What a name stands for.
#[derive(Default)]
struct Definition {
    /// The text of a macro or of a `set` with a body.
    words: String,
    /// The statements that give it a value.
    statements: String,
    uses: BTreeSet<String>,
}

type Definitions = BTreeMap<String, Definition>;

/// A statement with a body, up to its end.
struct Open {
    start: usize,
    /// With the `elif` and `else` that have followed.
    head: String,
    /// Whether its body is printed as one piece, so that it must not be cut.
    is_whole: bool,
}

struct Cutter<'a> {
    file: &'a Scanned,
    tags: std::iter::Peekable<std::vec::IntoIter<Tag<'a>>>,
    open: Vec<Open>,
    /// Where the last tag that was read ends.
    read_to: usize,
    definitions: &'a mut Definitions,
}

impl Wording {
    /// `prose_of` gives the words of a block that is printed as text.
    pub fn new(report: &Report, prose_of: impl Fn(&Fence) -> Option<String>) -> Self {
        let mut definitions = Definitions::new();
        for fence in report.fences() {
            if let Some(words) = prose_of(fence) {
                let uses = names_in(fence.body.text());
                definitions.insert(
                    fence.name.text().to_owned(),
                    Definition {
                        words,
                        uses,
                        ..Definition::default()
                    },
                );
            }
        }
        let mut stretches = Vec::new();
        for file in &report.files {
            let is_included = !report.chapters.contains(&file.source.name);
            for mut stretch in Cutter::new(file, &mut definitions).stretches() {
                if is_included {
                    stretch.within = Some(short_digest(&file.source.name));
                }
                stretches.push(stretch);
            }
        }
        for stretch in &mut stretches {
            stretch.add_definitions(&definitions);
        }
        tell_twins_apart(&mut stretches);
        Self { stretches }
    }

    /// The indices of the stretches that `span` lies in.
    pub fn around(&self, span: &Span) -> Range<usize> {
        let is_in_file = |own: &Stretch| own.span.file.name == span.file.name;
        let first = self.stretches.iter().position(is_in_file).unwrap_or(0);
        let own = &self.stretches[first..];
        let own = &own[..own.partition_point(is_in_file)];
        let start = own.partition_point(|own| own.span.range.end <= span.range.start);
        let end = own.partition_point(|own| own.span.range.start < span.range.end);
        first + start..first + end.max(start)
    }
}

/// Of a text, however its lines are broken.
pub fn short_digest(text: &str) -> String {
    digest(Vec::from_iter(text.split_whitespace()).join(" "))[..DIGEST_LENGTH].to_owned()
}

impl Stretch {
    fn add_definitions(&mut self, definitions: &Definitions) {
        let mut waiting = Vec::from_iter(self.names.clone());
        while let Some(name) = waiting.pop() {
            for used in definitions.get(&name).iter().flat_map(|own| &own.uses) {
                waiting.extend(self.names.insert(used.clone()).then(|| used.clone()));
            }
        }
        let used = self.names.iter().filter_map(|name| definitions.get(name));
        let words = String::from_iter(used.clone().map(|own| own.words.as_str()));
        self.digest = short_digest(&format!("{} {words}", self.digest));
        let statements = String::from_iter(used.map(|own| own.statements.as_str()));
        if !statements.is_empty() {
            self.variables = short_digest(&statements);
        }
    }
}

/// Equal stretches are numbered. All get a new digest when one is added or cut, since no one knows which it was.
fn tell_twins_apart(stretches: &mut [Stretch]) {
    let mut twins = BTreeMap::<String, Vec<&mut String>>::new();
    for Stretch { digest, .. } in stretches {
        twins.entry(digest.clone()).or_default().push(digest);
    }
    for digests in twins.into_values().filter(|own| own.len() > 1) {
        let count = digests.len();
        for (index, digest) in digests.into_iter().enumerate() {
            *digest = short_digest(&format!("{digest} {index} {count}"));
        }
    }
}

impl<'a> Cutter<'a> {
    fn new(file: &'a Scanned, definitions: &'a mut Definitions) -> Self {
        Self {
            file,
            tags: Vec::from_iter(tags(&file.template)).into_iter().peekable(),
            open: Vec::new(),
            read_to: 0,
            definitions,
        }
    }

    fn stretches(mut self) -> Vec<Stretch> {
        let text = &self.file.source.text;
        let prose_start = self
            .file
            .front_matter
            .as_ref()
            .map_or(0, |own| own.range.end);
        let fences = Vec::from_iter(self.file.fences.iter().map(|own| lines_of(own, text)));
        let (mut stretches, mut start, mut heads) = (Vec::new(), prose_start, Vec::new());
        for cut in cuts(text, prose_start, &fences) {
            self.read_tags_before(cut);
            let is_inside = self.read_to > cut || self.open.iter().any(|own| own.is_whole);
            if is_inside && cut < text.len() {
                continue;
            }
            let fence = fences.iter().position(|own| *own == (start..cut));
            stretches.extend(self.stretch(start..cut, &heads, fence));
            heads = Vec::from_iter(self.open.iter().map(|own| own.head.clone()));
            start = cut;
        }
        stretches
    }

    /// `heads` are the statements that are open at its start, and `fence` is the index of the block that it is.
    fn stretch(
        &self,
        range: Range<usize>,
        heads: &[String],
        fence: Option<usize>,
    ) -> Option<Stretch> {
        let span = self.file.source.span(range.clone());
        let template = self.file.template.get(range)?;
        let mut names = names_in_tags(template);
        names.extend(heads.iter().flat_map(|head| names_in(head)));
        if let Some(fence) = fence {
            let name = self.file.fences[fence].name.text();
            self.definitions
                .get(name)
                .filter(|own| !own.words.is_empty())?;
            names.insert(name.to_owned());
        }
        let outermost = heads.first().and_then(|head| head.lines().next());
        let own_loop = opened_in(template).filter(|_| heads.is_empty());
        Some(Stretch {
            digest: format!(
                "{} {}",
                heads.join(" "),
                without_assignments(span.text(), template)
            ),
            within: outermost.or(own_loop.as_deref()).map(short_digest),
            names,
            variables: String::new(),
            can_print: can_print(template),
            span,
        })
        .filter(|own| !own.span.text().trim().is_empty())
    }

    fn read_tags_before(&mut self, end: usize) {
        while let Some(tag) = self.tags.next_if(|tag| tag.whole.start < end) {
            self.read_to = tag.whole.end;
            if let Some(statement) = tag.statement() {
                self.read_statement(statement, &tag.whole);
            }
        }
    }

    fn read_statement(&mut self, statement: &str, range: &Range<usize>) {
        let head = statement.replace('\n', " ");
        match keyword(statement) {
            "set" if is_assignment(statement) => self.define_alias(statement, '='),
            "from" => self.define_alias(statement, '\0'),
            "elif" | "else" => {
                if let Some(innermost) = self.open.last_mut() {
                    innermost.head += &format!("\n{head}");
                }
            }
            word if opens_body(statement) => self.open.push(Open {
                start: range.start,
                head,
                is_whole: ["macro", "set", "call", "filter"].contains(&word),
            }),
            word if word.starts_with("end") => {
                if let Some(closed) = self.open.pop() {
                    self.define_body(&closed, range.end);
                }
            }
            _ => {}
        }
    }

    /// The names before `sign` stand for all that the statement and the conditions around it use.
    fn define_alias(&mut self, statement: &str, sign: char) {
        let mut uses = names_in(statement);
        uses.extend(self.open.iter().flat_map(|own| names_in(&own.head)));
        let targets = statement.split(sign).next().unwrap_or_default();
        for name in names_in(&targets[keyword(statement).len()..]) {
            let definition = self.definitions.entry(name).or_default();
            definition.statements += statement;
            definition.uses.extend(uses.iter().cloned());
        }
    }

    fn define_body(&mut self, closed: &Open, end: usize) {
        let (word, body) = (
            keyword(&closed.head),
            &self.file.template[closed.start..end],
        );
        if ["macro", "set"].contains(&word) {
            let name = keyword(closed.head[word.len()..].trim_start());
            let definition = self.definitions.entry(name.to_owned()).or_default();
            definition.words += body;
            definition.uses.extend(names_in_tags(body));
        }
    }
}

/// From the start of its first line to the end of its last.
fn lines_of(fence: &Fence, text: &str) -> Range<usize> {
    let start = text[..fence.head.range.start]
        .rfind('\n')
        .map_or(0, |at| at + 1);
    let closing = text.ceil_char_boundary(fence.body.range.end + 1);
    start
        ..text[closing..]
            .find('\n')
            .map_or(text.len(), |at| closing + at + 1)
}

/// Where a stretch can end: around a block, after an empty line, and before a heading or an item of a list.
fn cuts(text: &str, start: usize, fences: &[Range<usize>]) -> BTreeSet<usize> {
    let (mut cuts, mut at, mut follows_end) = (BTreeSet::from([text.len()]), start, false);
    for line in text[start..].split_inclusive('\n') {
        let sign = line.split_whitespace().next().unwrap_or_default();
        let is_heading = sign.starts_with('#');
        let is_item =
            ["-", "*", "+"].contains(&sign) || sign.strip_suffix(['.', ')']).is_some_and(is_digits);
        if (follows_end || is_heading || is_item) && !fences.iter().any(|own| own.contains(&at)) {
            cuts.insert(at);
        }
        (at, follows_end) = (at + line.len(), sign.is_empty() || is_heading);
    }
    cuts.extend(fences.iter().flat_map(|own| [own.start, own.end]));
    cuts
}

fn keyword(statement: &str) -> &str {
    statement.split(ends_name).next().unwrap_or_default()
}

fn ends_name(sign: char) -> bool {
    !sign.is_alphanumeric() && sign != '_'
}

/// In `set x | filter(a=1)` the sign belongs to the filter.
fn is_assignment(statement: &str) -> bool {
    statement
        .split('|')
        .next()
        .is_some_and(|targets| targets.contains('='))
}

fn opens_body(statement: &str) -> bool {
    match keyword(statement) {
        "set" => !is_assignment(statement),
        word => [
            "if",
            "for",
            "with",
            "block",
            "autoescape",
            "raw",
            "macro",
            "call",
            "filter",
        ]
        .contains(&word),
    }
}

/// The first statement that is still open at the end of `template`.
fn opened_in(template: &str) -> Option<String> {
    let mut open = Vec::new();
    for statement in tags(template).filter_map(|tag| tag.statement()) {
        if opens_body(statement) {
            open.push(statement);
        } else if keyword(statement).starts_with("end") {
            open.pop();
        }
    }
    open.first().map(|head| (*head).to_owned())
}

/// A variable is an input of the text, and no part of its wording. `template` is in step with `text`.
fn without_assignments(text: &str, template: &str) -> String {
    let (mut rest, mut from) = (String::new(), 0);
    for tag in tags(template) {
        if tag
            .statement()
            .is_some_and(|own| keyword(own) == "set" && is_assignment(own))
        {
            rest += text.get(from..tag.whole.start).unwrap_or_default();
            from = tag.whole.end;
        }
    }
    rest + text.get(from..).unwrap_or_default()
}

fn can_print(template: &str) -> bool {
    let (mut outside, mut from) = (String::new(), 0);
    for tag in tags(template).filter(|tag| !template[tag.whole.clone()].starts_with("{{")) {
        outside += &template[from..tag.whole.start];
        from = tag.whole.end;
    }
    (outside + &template[from..]).contains(|sign: char| !sign.is_whitespace() && !sign.is_control())
}

pub fn names_in(code: &str) -> BTreeSet<String> {
    let words = code.split(ends_name).filter(|word| !word.is_empty());
    words.map(str::to_owned).collect()
}

pub fn names_in_tags(template: &str) -> BTreeSet<String> {
    code_in_tags(template)
        .flat_map(|code| names_in(&template[code]))
        .collect()
}
