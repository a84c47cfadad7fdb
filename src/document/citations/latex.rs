//! The LaTeX in a field of BibTeX: accents, signs, italics and formulas.

use unicode_normalization::UnicodeNormalization;

use super::letters::{Letters, Look};
use crate::document::model::Style;
use crate::math::Formula;

/// The commands, and the marks that they put on a letter.
const ACCENTS: [&str; 2] = [
    "`'^~=u.\"rHvdckb",
    "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30a}\u{30b}\u{30c}\u{323}\u{327}\u{328}\u{331}",
];
/// Each command, and then what it prints.
const SIGNS: &str = "ss ß o ø O Ø aa å AA Å ae æ AE Æ oe œ OE Œ l ł L Ł i ı j ȷ dh ð DH Ð th þ TH Þ dj đ DJ Đ \
    textendash – textemdash — ldots … dots … textellipsis … S § P ¶ pounds £ textsterling £ euro € texteuro € \
    textdollar $ copyright © textcopyright © textregistered ® texttrademark ™ textdegree ° textpm ± texttimes × \
    textmu µ textless < textgreater > textbar | textbackslash \\ textunderscore _ textasciitilde ~ slash / \
    textquoteleft ‘ textquoteright ’ textquotesingle ' textquotedblleft “ textquotedblright ” glqq „ grqq “ \
    guillemotleft « guillemotright » textexclamdown ¡ textquestiondown ¿ TeX TeX LaTeX LaTeX";
const LIGATURES: [(&str, &str); 6] = [
    ("---", "—"),
    ("--", "–"),
    ("``", "“"),
    ("''", "”"),
    ("`", "‘"),
    ("'", "’"),
];
/// Stands for a formula while hayagriva has the text.
const FORMULA: &str = "\u{fffc}";
/// Deeper groups are read as their text. Our own choice, which bounds the recursion.
const DEEPEST_GROUP: usize = 32;

struct Reader<'a> {
    rest: &'a str,
    letters: Letters,
    depth: usize,
}

pub fn letters(latex: &str) -> Letters {
    let mut reader = Reader {
        rest: latex,
        letters: Letters::default(),
        depth: 0,
    };
    while !reader.rest.is_empty() {
        reader.group(Look::default());
    }
    reader.letters.trimmed("")
}

/// An address or a DOI, in which some programs escape signs and others do not.
pub fn verbatim(latex: &str) -> String {
    let text = latex
        .trim()
        .trim_start_matches("\\url")
        .replace("\\textunderscore", "_");
    text.replace(['\\', '{', '}'], "")
}

impl Reader<'_> {
    fn take(&mut self, prefix: &str) -> bool {
        let rest = self.rest.strip_prefix(prefix);
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn next(&mut self) -> Option<char> {
        let c = self.rest.chars().next()?;
        self.rest = &self.rest[c.len_utf8()..];
        Some(c)
    }

    /// Reads up to the brace that closes the group.
    fn group(&mut self, mut look: Look) {
        self.depth += 1;
        while !self.rest.is_empty() && !self.take("}") {
            self.item(&mut look);
        }
        self.depth -= 1;
    }

    /// Reads one letter, command or group. A command such as `\em` changes the `look` of what follows.
    fn item(&mut self, look: &mut Look) {
        if let Some((_, sign)) = LIGATURES.iter().find(|(written, _)| self.take(written)) {
            return self.letters.push(sign, look);
        }
        match self.next() {
            Some('{' | '\\') if self.depth > DEEPEST_GROUP => {}
            Some('{') => self.group(look.clone().fixed()),
            Some('\\') => self.command(look),
            Some('$') => self.formula(look),
            Some('~') => self.letters.push("\u{a0}", look),
            Some(c) if c.is_ascii_whitespace() => self.letters.push(" ", look),
            Some(c) => self.letters.push(&c.to_string(), look),
            None => {}
        }
    }

    fn argument(&mut self, mut look: Look) {
        self.depth += 1;
        self.item(&mut look);
        self.depth -= 1;
    }

    fn command(&mut self, look: &mut Look) {
        let word = self
            .rest
            .find(|c: char| !c.is_ascii_alphabetic())
            .unwrap_or(self.rest.len());
        let length = if word > 0 {
            word
        } else {
            self.rest.chars().next().map_or(0, char::len_utf8)
        };
        let (name, rest) = self.rest.split_at(length);
        self.rest = if word > 0 { rest.trim_start() } else { rest };
        if let Some(at) = ACCENTS[0].find(name).filter(|_| name.len() == 1) {
            return self.accent(ACCENTS[1].chars().nth(at), look);
        }
        let signs = Vec::from_iter(SIGNS.split_whitespace());
        if let Some(pair) = signs.chunks(2).find(|pair| pair[0] == name) {
            return self.letters.push(pair[1], look);
        }
        let styled = |style| look.clone().with(style);
        match name {
            "emph" | "textit" | "textsl" | "mkbibemph" | "mkbibitalic" => {
                self.argument(styled(Style::Emphasis))
            }
            "textbf" | "mkbibbold" => self.argument(styled(Style::Strong)),
            "textsuperscript" => self.argument(styled(Style::Superscript)),
            "textsubscript" => self.argument(styled(Style::Subscript)),
            "em" | "it" | "itshape" | "sl" => *look = styled(Style::Emphasis),
            "bf" | "bfseries" => *look = styled(Style::Strong),
            "enquote" | "mkbibquote" => {
                self.letters.push("“", look);
                self.argument(look.clone());
                self.letters.push("”", look);
            }
            "url" | "href" | "noopsort" => self.address(name, look),
            "," | ";" | " " | "\\" => self.letters.push(" ", look),
            "-" | "/" | "@" => {}
            _ if word == 0 => self.letters.push(name, look),
            // Greek letters are often written outside a formula.
            _ if !self.rest.starts_with('{') || self.rest.starts_with("{}") => {
                let sign = Formula::parse(&format!("\\{}", name.trim_start_matches("text")));
                self.letters
                    .push(&sign.map(|own| own.linear()).unwrap_or_default(), look);
            }
            // Of any other command, the argument stays.
            _ => {}
        }
    }

    fn accent(&mut self, mark: Option<char>, look: &Look) {
        let start = self.letters.0.len();
        self.argument(look.clone());
        if let Some((letter, own)) = self.letters.0.get_mut(start) {
            let base = if *letter == 'ı' { 'i' } else { *letter };
            *letter = [base].into_iter().chain(mark).nfc().next().unwrap_or(base);
            own.is_fixed = look.is_fixed;
        }
    }

    fn address(&mut self, command: &str, look: &Look) {
        let Some((written, rest)) = self
            .rest
            .strip_prefix('{')
            .and_then(|rest| rest.split_once('}'))
        else {
            return;
        };
        self.rest = rest;
        let address = verbatim(written);
        let link = address.starts_with("http").then(|| address.clone());
        let look = Look {
            link,
            ..look.clone().fixed()
        };
        match command {
            "url" => self.letters.push(&address, &look),
            "href" => self.argument(look),
            _ => {}
        }
    }

    fn formula(&mut self, look: &Look) {
        let parts = self.rest.split_once('$');
        match parts.and_then(|(latex, rest)| Some((Formula::parse(latex).ok()?, rest))) {
            Some((formula, rest)) => {
                self.rest = rest;
                self.letters.push(
                    FORMULA,
                    &Look {
                        formula: Some(formula),
                        ..look.clone()
                    },
                );
            }
            None => self.letters.push("$", look),
        }
    }
}
