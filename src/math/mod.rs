//! LaTeX formulas. Each is parsed once, into a tree that both writers use.

mod alphabet;
mod linear;
mod mathml;
mod parse;
#[cfg(feature = "pdf")]
mod typst;

use crate::diagnostic::Result;

#[derive(Clone, Debug)]
pub struct Formula {
    root: Part,
    /// What `\label` named.
    pub label: Option<String>,
    /// Whether an environment such as `equation` asks for a number.
    pub numbered: bool,
}

#[derive(Clone, Debug, PartialEq)]
enum Part {
    Row(Vec<Part>),
    /// A letter or other operand, italic unless `upright`.
    Letter {
        symbol: char,
        upright: bool,
    },
    Number(String),
    Text(String),
    /// `log`, `max`.
    Function(String),
    Operator {
        symbol: String,
        class: Class,
    },
    /// A delimiter of a fixed height, in em.
    Sized(char, f32),
    Fenced {
        open: Option<char>,
        body: Box<Part>,
        close: Option<char>,
    },
    Fraction {
        above: Box<Part>,
        below: Box<Part>,
        has_rule: bool,
    },
    Root {
        body: Box<Part>,
        index: Option<Box<Part>>,
    },
    Scripts {
        base: Box<Part>,
        sub: Option<Box<Part>>,
        sup: Option<Box<Part>>,
        placement: Placement,
    },
    Accent {
        base: Box<Part>,
        accent: Accent,
    },
    Grid {
        rows: Vec<Vec<Part>>,
        layout: Layout,
    },
    Styled {
        body: Box<Part>,
        display: bool,
    },
    /// In em.
    Space(f32),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Class {
    Large,
    Binary,
    Relation,
    Opening,
    Closing,
    /// `|`, or a delimiter after `\middle`.
    Fence,
    Punctuation,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Placement {
    Beside,
    Stacked,
    /// Stacked in a display and beside in a line, as the limits of a sum.
    Movable,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Accent {
    /// A mark as it stands alone, and as it combines.
    Mark(char, char),
    Overline,
    Underline,
    Overbrace,
    Underbrace,
}

#[derive(Clone, Debug, PartialEq)]
enum Layout {
    /// Columns are set right and left in turn, and meet without a gap.
    Aligned,
    /// Centred lines, as large as a display.
    Gathered,
    /// The alignments repeat if there are more columns.
    Matrix(Vec<Side>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Side {
    Left,
    Centre,
    Right,
}

impl Side {
    fn name(self) -> &'static str {
        match self {
            Side::Left => "left",
            Side::Centre => "center",
            Side::Right => "right",
        }
    }
}

impl Formula {
    /// An error names the command at fault in backticks, and has no place yet.
    pub fn parse(latex: &str) -> Result<Self> {
        parse::formula(latex)
    }
}

#[cfg(test)]
mod tests {
    use super::Formula;

    fn linear(latex: &str) -> String {
        Formula::parse(latex).unwrap().linear()
    }

    #[test]
    fn reads_what_statisticians_write() {
        assert_eq!(
            linear(r"\hat\phi = \frac{1}{I}\sum_{i=1}^I z_i^2"),
            "ϕ\u{302} = 1/I ∑_(i = 1)^I z_i^2"
        );
        assert_eq!(linear(r"\alpha = 0{,}05 \text{ (50\%)}"), "α = 0,05 (50%)");
        assert_eq!(
            linear(r"\begin{pmatrix} a & b \\ c & d \end{pmatrix}"),
            "(a, b; c, d)"
        );
    }

    #[test]
    fn writes_mathml_with_text_escaped() {
        let mathml = Formula::parse(r"\text{<b>} x < \mathbb{R}")
            .unwrap()
            .mathml(false);
        assert!(
            mathml.contains("<mtext>&lt;b&gt;</mtext><mi>x</mi><mo>&lt;</mo>")
                && mathml.contains('ℝ'),
            "{mathml}"
        );
    }

    #[test]
    fn refuses_what_it_cannot_set() {
        let deep = "{".repeat(5000) + &"}".repeat(5000);
        for (latex, word) in [
            (r"\foo x", r"`\foo`"),
            (r"\def\a{\a}\a", r"`\def`"),
            (r"\frac{1}", "formula"),
            (&deep, "nested"),
        ] {
            let message = Formula::parse(latex).unwrap_err().0.remove(0).message;
            assert!(message.contains(word), "{message}");
        }
    }
}
