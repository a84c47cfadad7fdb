//! Text in which each letter has its own look, so that one look can be laid over another.

use hayagriva::citationberg::{FontStyle, FontWeight, VerticalAlign};
use hayagriva::{ElemChild, Formatted};

use crate::document::model::{Inline, Style};
use crate::math::Formula;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Look {
    pub styles: Vec<Style>,
    pub link: Option<String>,
    /// What the letter stands for.
    pub formula: Option<Formula>,
    /// Whether no style may change its case.
    pub is_fixed: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Letters(pub Vec<(char, Look)>);

impl Look {
    /// Italics within italics are upright.
    pub fn with(mut self, style: Style) -> Self {
        match self.styles.iter().position(|&own| own == style) {
            Some(at) if style == Style::Emphasis => drop(self.styles.remove(at)),
            Some(_) => {}
            None => self.styles.push(style),
        }
        self
    }

    pub fn fixed(self) -> Self {
        Self {
            is_fixed: true,
            ..self
        }
    }

    fn of(Formatted { formatting, .. }: &Formatted) -> Self {
        let styles = [
            (formatting.font_style == FontStyle::Italic, Style::Emphasis),
            (formatting.font_weight == FontWeight::Bold, Style::Strong),
            (
                formatting.vertical_align == VerticalAlign::Sup,
                Style::Superscript,
            ),
            (
                formatting.vertical_align == VerticalAlign::Sub,
                Style::Subscript,
            ),
        ];
        Self {
            styles: styles
                .into_iter()
                .filter(|own| own.0)
                .map(|own| own.1)
                .collect(),
            ..Self::default()
        }
    }
}

impl Letters {
    pub fn plain(text: &str) -> Self {
        let mut letters = Self::default();
        letters.push(text, &Look::default());
        letters
    }

    pub fn rendered(children: &[ElemChild]) -> Self {
        let mut letters = Self::default();
        for child in children {
            match child {
                ElemChild::Text(text) => letters.push(&text.text, &Look::of(text)),
                ElemChild::Elem(element) => {
                    // What the style puts on a line or in a margin of its own.
                    let gap = if element.display.is_some() { " " } else { "" };
                    letters.append(Self::plain(gap));
                    letters.append(Self::rendered(&element.children.0));
                    letters.append(Self::plain(gap));
                }
                ElemChild::Link { text, url } => {
                    let link = url.starts_with("http").then(|| url.clone());
                    letters.push(
                        &text.text,
                        &Look {
                            link,
                            ..Look::of(text)
                        },
                    );
                }
                ElemChild::Markup(_) | ElemChild::Transparent { .. } => {}
            }
        }
        letters
    }

    /// Two spaces become one.
    pub fn push(&mut self, text: &str, look: &Look) {
        self.append(Self(text.chars().map(|c| (c, look.clone())).collect()));
    }

    pub fn append(&mut self, other: Self) {
        for letter in other.0 {
            if letter.0 != ' ' || self.0.last().is_none_or(|last| last.0 != ' ') {
                self.0.push(letter);
            }
        }
    }

    pub fn text(&self) -> String {
        self.0.iter().map(|(c, _)| c).collect()
    }

    pub fn is_plain(&self) -> bool {
        self.0.iter().all(|(_, look)| *look == Look::default())
    }

    /// Without these signs at its start, and without spaces at either end.
    pub fn trimmed(mut self, signs: &str) -> Self {
        let start = self
            .0
            .iter()
            .take_while(|(c, _)| *c == ' ' || signs.contains(*c));
        self.0.drain(..start.count());
        self.0.pop_if(|(c, _)| *c == ' ');
        self
    }

    /// A style may change the case of letters, and the kind of quotation marks.
    fn find(&self, wanted: &Self) -> Option<usize> {
        let mut windows = self.0.windows(wanted.0.len().max(1));
        let found =
            windows.position(|own| own.iter().zip(&wanted.0).all(|(a, b)| are_alike(a.0, b.0)));
        found.filter(|_| !wanted.0.is_empty())
    }

    /// Gives the text of `field`, where it occurs, the look that it has there.
    pub fn overlay(&mut self, field: &Self) {
        let Some(start) = self.find(field) else {
            return;
        };
        for ((c, look), (written, own)) in self.0[start..].iter_mut().zip(&field.0) {
            *look = own.styles.iter().copied().fold(look.clone(), Look::with);
            look.link = look.link.take().or_else(|| own.link.clone());
            look.formula.clone_from(&own.formula);
            if own.is_fixed && c.is_alphabetic() {
                *c = *written;
            }
        }
    }

    /// `new` has the look of the last letter of `old`. Addresses stay as they are.
    pub fn replace(&mut self, old: &str, new: &str) {
        let (length, mut start) = (old.chars().count(), 0);
        while let Some(found) = self.0.get(start..start + length) {
            let look = &found[length - 1].1;
            if found.iter().map(|own| own.0).eq(old.chars()) && look.link.is_none() {
                let look = look.clone();
                self.0.splice(
                    start..start + length,
                    new.chars().map(|c| (c, look.clone())),
                );
            }
            start += 1;
        }
    }

    pub fn move_points_into_quotes(&mut self) {
        for at in 1..self.0.len() {
            if matches!([self.0[at - 1].0, self.0[at].0], ['”', '.' | ',']) {
                self.0.swap(at - 1, at);
            }
        }
    }

    /// No line may break between "p." and its number.
    pub fn bind_pages(&mut self) {
        for at in 2..self.0.len().saturating_sub(1) {
            if let [('p', _), ('.', _), (space @ ' ', _), ('0'..='9', _)] =
                &mut self.0[at - 2..at + 2]
            {
                *space = '\u{a0}';
            }
        }
    }

    pub fn inlines(&self) -> Vec<Inline> {
        let is_same = |a: &Look, b: &Look| {
            (&a.styles, &a.link, &a.formula) == (&b.styles, &b.link, &b.formula)
        };
        let mut inlines = Vec::new();
        for run in self.0.chunk_by(|a, b| is_same(&a.1, &b.1)) {
            let look = &run[0].1;
            let text = Inline::Text(run.iter().map(|(c, _)| c).collect());
            let mut inline = look.formula.clone().map_or(text, Inline::Math);
            for &style in &look.styles {
                inline = Inline::Styled(style, vec![inline]);
            }
            inlines.push(match &look.link {
                Some(address) => Inline::Link(address.clone(), vec![inline]),
                None => inline,
            });
        }
        inlines
    }
}

fn are_alike(a: char, b: char) -> bool {
    let is_quote = |c| "\"'“”‘’„‚«»‹›".contains(c);
    a.to_lowercase().eq(b.to_lowercase()) || (is_quote(a) && is_quote(b))
}
