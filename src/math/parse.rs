//! From pulldown-latex's events to the tree.

use std::iter::Peekable;

use pulldown_latex::event::{
    ArrayColumn, ColumnAlignment, Content, DelimiterSize, DelimiterType, Dimension, DimensionUnit,
    EnvironmentFlow, Event, Font, Grouping, ScriptPosition, ScriptType, StateChange, Style, Visual,
};
use pulldown_latex::{Parser, Storage};

use super::alphabet;
use super::tree::{Accent, Class, Formula, Layout, Part, Placement, Side};
use crate::diagnostic::{Diagnostic, Errors, Result};

// Our choice: far beyond real formulas. They bound the time and the depth of recursion.
const LONGEST_FORMULA: usize = 20_000;
const DEEPEST_NESTING: usize = 40;
/// Macros could expand without end, and the rest has no equal in both formats.
const REFUSED: [&str; 14] = [
    "def",
    "let",
    "futurelet",
    "newcommand",
    "renewcommand",
    "providecommand",
    "color",
    "textcolor",
    "colorbox",
    "fcolorbox",
    "hline",
    "hdashline",
    "tag",
    "char",
];

pub fn formula(latex: &str) -> Result<Formula> {
    let depths = latex.chars().scan(0usize, |depth, c| {
        *depth = (*depth + usize::from(c == '{')).saturating_sub(usize::from(c == '}'));
        Some(*depth)
    });
    if latex.len() > LONGEST_FORMULA || depths.max() > Some(DEEPEST_NESTING) {
        return Err(too_deep());
    }
    if let Some(command) = commands(latex).find(|command| REFUSED.contains(command)) {
        return Err(unsupported(command));
    }
    let (latex, label) = without_label(latex);
    let latex = with_decimal_commas(&with_percent_signs(&latex))
        .replace("\\nonumber", "")
        .replace("\\notag", "");
    let storage = Storage::new();
    let events: Result<Vec<Event<'_>>, _> = Parser::new(&latex, &storage).collect();
    let events = events.map_err(|error| explained(&latex, &error.to_string()))?;
    let mut reader = Reader {
        events: events.into_iter().peekable(),
        depth: 0,
        numbered: false,
    };
    let root = whole(reader.rows(None)?);
    Ok(Formula {
        root,
        label,
        numbered: reader.numbered,
    })
}

fn commands(latex: &str) -> impl Iterator<Item = &str> {
    let pieces = latex
        .split("\\\\")
        .flat_map(|line| line.split('\\').skip(1));
    pieces
        .filter_map(|rest| rest.split(|c: char| !c.is_ascii_alphabetic()).next())
        .filter(|name| !name.is_empty())
}

fn without_label(latex: &str) -> (String, Option<String>) {
    let parts = latex
        .split_once("\\label{")
        .and_then(|(before, rest)| Some((before, rest.split_once('}')?)));
    match parts {
        Some((before, (label, after))) => (
            format!("{before}{after}"),
            Some(label.replacen("eq:", "eq-", 1)),
        ),
        None => (latex.to_owned(), None),
    }
}

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}

/// In LaTeX, `%` begins a comment. After a number, or in a formula of one line, the author means per cent.
fn with_percent_signs(latex: &str) -> String {
    let (mut escaped, is_one_line) = (String::new(), !latex.trim().contains('\n'));
    for c in latex.chars() {
        let follows_number = escaped.trim_end_matches([',', '\\']).ends_with(is_digit);
        if c == '%' && !escaped.ends_with('\\') && (is_one_line || follows_number) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}

/// `0{,}05` is one number.
fn with_decimal_commas(latex: &str) -> String {
    let mut pieces = latex.split("{,}");
    let mut joined = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        joined.push_str(
            if joined.ends_with(is_digit) && piece.starts_with(is_digit) {
                ","
            } else {
                "{,}"
            },
        );
        joined.push_str(piece);
    }
    joined
}

/// The parser's message without its excerpt.
fn cause(message: &str) -> String {
    message
        .lines()
        .next()
        .unwrap_or_default()
        .trim_start_matches("parsing error: ")
        .to_owned()
}

fn first_error(latex: &str) -> Option<String> {
    Parser::new(latex, &Storage::new())
        .find_map(Result::err)
        .map(|e| cause(&e.to_string()))
}

fn explained(latex: &str, message: &str) -> Errors {
    // The parser does not say which command it does not know, so each is tried alone.
    let unknown = first_error("\\nosuchcommand");
    match commands(latex).find(|command| first_error(&format!("\\{command}")) == unknown) {
        Some(command) if Some(cause(message)) == unknown => unsupported(command),
        _ => Diagnostic::error(format!("cannot read this formula: {}", cause(message)))
            .hint("check its braces and arguments; write `\\$` for a dollar sign")
            .into(),
    }
}

fn unsupported(command: &str) -> Errors {
    Diagnostic::error(format!("the command `\\{command}` is not supported"))
        .hint("formulas take the common commands of LaTeX and amsmath, without macros, colours or tags")
        .into()
}

fn too_deep() -> Errors {
    Diagnostic::error("this formula is too long or too deeply nested")
        .hint("split it")
        .into()
}

struct Reader<'a> {
    events: Peekable<std::vec::IntoIter<Event<'a>>>,
    depth: usize,
    numbered: bool,
}

impl Reader<'_> {
    /// The lines and cells up to the end of the group.
    fn rows(&mut self, font: Option<Font>) -> Result<Vec<Vec<Part>>> {
        let (mut rows, mut row) = (Vec::new(), Vec::new());
        loop {
            row.push(self.cell(font)?);
            match self.events.next() {
                Some(Event::EnvironmentFlow(EnvironmentFlow::NewLine { .. })) => {
                    rows.push(std::mem::take(&mut row))
                }
                Some(Event::EnvironmentFlow(_)) => {}
                _ => break,
            }
        }
        rows.push(row);
        if rows.len() > 1 && rows.last() == Some(&vec![Part::Row(Vec::new())]) {
            rows.pop();
        }
        Ok(rows)
    }

    fn cell(&mut self, mut font: Option<Font>) -> Result<Part> {
        let mut parts = Vec::new();
        while let Some(event) = self
            .events
            .next_if(|event| !matches!(event, Event::End | Event::EnvironmentFlow(_)))
        {
            match event {
                Event::StateChange(StateChange::Font(changed)) => font = changed,
                Event::StateChange(StateChange::Style(style)) => {
                    let body = Box::new(self.deeper(|reader| reader.cell(font))?);
                    parts.push(Part::Styled {
                        body,
                        display: style == Style::Display,
                    });
                }
                event => parts.push(self.deeper(|reader| reader.part(event, font))?),
            }
        }
        Ok(if parts.len() == 1 {
            parts.remove(0)
        } else {
            Part::Row(parts)
        })
    }

    fn deeper(&mut self, read: impl FnOnce(&mut Self) -> Result<Part>) -> Result<Part> {
        if self.depth > 2 * DEEPEST_NESTING {
            return Err(too_deep());
        }
        self.depth += 1;
        let part = read(self);
        self.depth -= 1;
        part
    }

    fn argument(&mut self, font: Option<Font>) -> Result<Box<Part>> {
        let event = self
            .events
            .next_if(|event| !matches!(event, Event::End | Event::EnvironmentFlow(_)));
        event
            .map_or(Ok(Part::Row(Vec::new())), |event| {
                self.deeper(|reader| reader.part(event, font))
            })
            .map(Box::new)
    }

    fn part(&mut self, event: Event<'_>, font: Option<Font>) -> Result<Part> {
        Ok(match event {
            Event::Content(content) => leaf(content, font)?,
            Event::Begin(grouping) => self.group(grouping, font)?,
            Event::Visual(Visual::SquareRoot) => Part::Root {
                body: self.argument(font)?,
                index: None,
            },
            Event::Visual(Visual::Root) => Part::Root {
                body: self.argument(font)?,
                index: Some(self.argument(font)?),
            },
            Event::Visual(Visual::Fraction(rule)) => Part::Fraction {
                above: self.argument(font)?,
                below: self.argument(font)?,
                has_rule: rule.is_none_or(|rule| rule.value != 0.0),
            },
            Event::Visual(Visual::Negation) => match *self.argument(font)? {
                Part::Operator { symbol, class } => {
                    let struck = format!("{symbol}\u{338}");
                    Part::Operator {
                        symbol: unicode_normalization::UnicodeNormalization::nfc(&*struck)
                            .collect(),
                        class,
                    }
                }
                _ => return Err(unsupported("not")),
            },
            Event::Script { ty, position } => self.scripts(ty, position, font)?,
            Event::Space { width, .. } => Part::Space(width.map_or(0.0, in_em)),
            Event::StateChange(_) | Event::End | Event::EnvironmentFlow(_) => Part::Row(Vec::new()),
        })
    }

    fn scripts(
        &mut self,
        ty: ScriptType,
        position: ScriptPosition,
        font: Option<Font>,
    ) -> Result<Part> {
        let base = self.argument(font)?;
        let sub = (ty != ScriptType::Superscript)
            .then(|| self.argument(font))
            .transpose()?;
        let sup = (ty != ScriptType::Subscript)
            .then(|| self.argument(font))
            .transpose()?;
        let placement = match position {
            ScriptPosition::Right => Placement::Beside,
            ScriptPosition::AboveBelow => Placement::Stacked,
            ScriptPosition::Movable => Placement::Movable,
        };
        if let (Placement::Stacked, Some(Part::Letter { symbol, .. })) =
            (placement, sub.as_deref().xor(sup.as_deref()))
            && let Some(accent) = accent(*symbol, sub.is_some(), &base)
        {
            return Ok(Part::Accent { base, accent });
        }
        Ok(Part::Scripts {
            base,
            sub,
            sup,
            placement,
        })
    }

    fn group(&mut self, grouping: Grouping, font: Option<Font>) -> Result<Part> {
        let rows = self.rows(font)?;
        self.numbered |= matches!(
            grouping,
            Grouping::Equation { eq_numbers: true }
                | Grouping::Align { eq_numbers: true }
                | Grouping::Alignat {
                    eq_numbers: true,
                    ..
                }
                | Grouping::Gather { eq_numbers: true }
        );
        Ok(match grouping {
            // In braces a sign is an operand, as in `10^{-3}` or `a{=}b`.
            Grouping::Normal | Grouping::Equation { .. } => match whole(rows) {
                sign @ Part::Operator { .. } => Part::Row(vec![sign]),
                body => body,
            },
            Grouping::LeftRight(open, close) => Part::Fenced {
                open,
                body: Box::new(whole(rows)),
                close,
            },
            Grouping::Matrix { alignment } | Grouping::SubArray { alignment } => {
                grid(rows, Layout::Matrix(vec![side(alignment)]))
            }
            Grouping::Array(columns) => {
                let sides = columns.iter().filter_map(|c| {
                    if let ArrayColumn::Column(a) = c {
                        Some(side(*a))
                    } else {
                        None
                    }
                });
                grid(rows, Layout::Matrix(sides.chain([Side::Centre]).collect()))
            }
            Grouping::Cases { left } => {
                let body = Box::new(grid(rows, Layout::Matrix(vec![Side::Left])));
                Part::Fenced {
                    open: left.then_some('{'),
                    body,
                    close: (!left).then_some('}'),
                }
            }
            Grouping::Gather { .. } | Grouping::Gathered | Grouping::Multline => {
                grid(rows, Layout::Gathered)
            }
            _ => grid(rows, Layout::Aligned),
        })
    }
}

fn grid(rows: Vec<Vec<Part>>, layout: Layout) -> Part {
    Part::Grid { rows, layout }
}

/// The only cell, or else all of them aligned.
fn whole(mut rows: Vec<Vec<Part>>) -> Part {
    match &mut rows[..] {
        [row] if row.len() == 1 => row.remove(0),
        _ => grid(rows, Layout::Aligned),
    }
}

fn operator(symbol: char, class: Class) -> Part {
    Part::Operator {
        symbol: symbol.to_string(),
        class,
    }
}

fn styled(text: &str, font: Option<Font>) -> String {
    text.chars().map(|c| alphabet::styled(c, font)).collect()
}

fn leaf(content: Content<'_>, font: Option<Font>) -> Result<Part> {
    Ok(match content {
        Content::Text(text) => Part::Text(styled(&unescaped(text)?, font)),
        Content::Number(digits) => Part::Number(styled(digits, font)),
        Content::Function(name) => Part::Function(name.to_owned()),
        Content::Ordinary { content, .. } => Part::Letter {
            symbol: alphabet::styled(content, font),
            upright: font == Some(Font::UpRight) || ('Α'..='Ω').contains(&content),
        },
        Content::LargeOp { content, .. } => operator(content, Class::Large),
        Content::BinaryOp { content: '/', .. } => operator('/', Class::Fence),
        Content::BinaryOp { content, .. } => operator(content, Class::Binary),
        Content::Relation { content, .. } => {
            let symbol =
                String::from_utf8_lossy(content.encode_utf8_to_buf(&mut [0; 8])).into_owned();
            Part::Operator {
                symbol,
                class: Class::Relation,
            }
        }
        Content::Delimiter {
            content,
            size: Some(size),
            ..
        } => Part::Sized(content, height(size)),
        Content::Delimiter {
            content: symbol @ ('|' | '‖' | '/'),
            ..
        } => operator(symbol, Class::Fence),
        Content::Delimiter {
            content,
            ty: DelimiterType::Open,
            ..
        } => operator(content, Class::Opening),
        Content::Delimiter {
            content,
            ty: DelimiterType::Close,
            ..
        } => operator(content, Class::Closing),
        Content::Delimiter { content, .. } => operator(content, Class::Fence),
        Content::Punctuation('.') => Part::Letter {
            symbol: '.',
            upright: true,
        },
        Content::Punctuation(mark) => operator(mark, Class::Punctuation),
    })
}

/// The parser hands over the inside of `\text` as it was typed.
fn unescaped(text: &str) -> Result<String> {
    if let Some(command) = commands(text).next() {
        return Err(unsupported(command));
    }
    let mut plain = text
        .replace("&nbsp;", "\u{a0}")
        .replace("\\,", "\u{202f}")
        .replace("{,}", ",")
        .replace('~', "\u{a0}");
    for special in ['%', '&', '_', '#', '$', '{', '}', ' '] {
        plain = plain.replace(&format!("\\{special}"), &special.to_string());
    }
    Ok(plain.replace('\n', " "))
}

fn accent(symbol: char, is_below: bool, base: &Part) -> Option<Accent> {
    let combining = match (symbol, is_below) {
        ('_', true) => return Some(Accent::Underline),
        ('⏟', true) => return Some(Accent::Underbrace),
        ('⏞', false) => return Some(Accent::Overbrace),
        ('‾', false) if matches!(base, Part::Letter { .. }) => {
            return Some(Accent::Mark('¯', '\u{304}'));
        }
        ('‾', false) => return Some(Accent::Overline),
        ('^', false) => return Some(Accent::Mark('ˆ', '\u{302}')),
        ('~', false) => return Some(Accent::Mark('˜', '\u{303}')),
        ('`', false) => '\u{300}',
        ('´', false) => '\u{301}',
        ('˘', false) => '\u{306}',
        ('˙', false) => '\u{307}',
        ('¨', false) => '\u{308}',
        ('ˇ', false) => '\u{30c}',
        ('→', false) => '\u{20d7}',
        _ => return None,
    };
    Some(Accent::Mark(symbol, combining))
}

fn side(alignment: ColumnAlignment) -> Side {
    match alignment {
        ColumnAlignment::Left => Side::Left,
        ColumnAlignment::Center => Side::Centre,
        ColumnAlignment::Right => Side::Right,
    }
}

/// In em, of `\big`, `\Big`, `\bigg` and `\Bigg`.
fn height(size: DelimiterSize) -> f32 {
    match size {
        DelimiterSize::Big => 1.2,
        DelimiterSize::BIG => 1.8,
        DelimiterSize::Bigg => 2.4,
        DelimiterSize::BIGG => 3.0,
    }
}

/// At a type size of ten points.
fn in_em(length: Dimension) -> f32 {
    let factor = match length.unit {
        DimensionUnit::Em => 1.0,
        DimensionUnit::Mu => 1.0 / 18.0,
        DimensionUnit::Ex => 0.43,
        DimensionUnit::Mm => 0.2845,
        DimensionUnit::Cm => 2.845,
        DimensionUnit::In => 7.227,
        _ => 0.1,
    };
    (length.value * factor).clamp(-10.0, 40.0)
}
