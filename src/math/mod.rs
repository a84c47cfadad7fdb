//! LaTeX formulas. Each is parsed once, into a tree that all writers use.

mod alphabet;
mod linear;
mod mathml;
mod omml;
mod parse;
mod tree;
#[cfg(feature = "pdf")]
mod typst;

pub use tree::Formula;

use crate::diagnostic::Result;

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
