//! Excel's number formats, as far as they show something else than the number: a code, or a mask such as `<5`.
//!
//! A format has up to three sections for numbers, parted by `;`. Without conditions in brackets, they serve
//! positive numbers, negative ones and zero.

use crate::values::{Numeral, is_missing_marker, is_withheld};

/// Stands for a figure that its format shows as nothing. It is withheld.
const BLANKED: &str = "[x]";

#[derive(Clone, Debug, PartialEq)]
pub enum Shown {
    Code(String),
    Mask(String),
}

#[derive(Clone, Debug)]
pub struct NumberFormat(Vec<Section>);

#[derive(Clone, Debug, Default)]
struct Section {
    condition: Option<Condition>,
    /// With `None` for each `0`.
    signs: Vec<Option<char>>,
    /// Whether it shows the number in any other way: with `#`, with decimals, as a date.
    shows_value: bool,
}

#[derive(Clone, Debug)]
pub struct Condition {
    operator: String,
    bound: f64,
}

impl Condition {
    pub fn new(operator: &str, bound: f64) -> Self {
        Self {
            operator: operator.to_owned(),
            bound,
        }
    }

    /// Such as `<=4`.
    fn read(text: &str) -> Option<Self> {
        let bound = text.trim_start_matches(['<', '>', '=']);
        let operator = &text[..text.len() - bound.len()];
        Some(Self::new(operator, bound.trim().parse().ok()?)).filter(|_| !operator.is_empty())
    }

    pub fn holds(&self, number: f64) -> bool {
        match number.total_cmp(&self.bound) {
            std::cmp::Ordering::Less => self.operator.contains('<'),
            std::cmp::Ordering::Equal => self.operator.contains('='),
            std::cmp::Ordering::Greater => self.operator.contains('>'),
        }
    }
}

impl NumberFormat {
    /// `None` for a format that shows every number as a number.
    pub fn read(code: &str) -> Option<Self> {
        let (mut sections, mut section, mut signs) = (Vec::new(), Section::default(), code.chars());
        while let Some(sign) = signs.next() {
            match sign {
                ';' => sections.push(std::mem::take(&mut section)),
                '"' => section
                    .signs
                    .extend(signs.by_ref().take_while(|&c| c != '"').map(Some)),
                '\\' => section.signs.extend(signs.next().map(Some)),
                // Each pads with the next character.
                '_' | '*' => drop(signs.next()),
                '[' => {
                    let inside = String::from_iter(signs.by_ref().take_while(|&c| c != ']'));
                    section.shows_value |=
                        inside.starts_with(['h', 's']) || inside.starts_with("mm");
                    section.condition = Condition::read(&inside).or(section.condition);
                }
                '0' => section.signs.push(None),
                _ if "#?.,%@".contains(sign) || "gymdhse".contains(sign.to_ascii_lowercase()) => {
                    section.shows_value = true
                }
                _ => section.signs.push(Some(sign)),
            }
        }
        sections.push(section);
        sections.truncate(3);
        let is_notable = |section: &Section| !section.shows_value && section.zeros() != 1;
        (!code.is_empty() && sections.iter().any(is_notable)).then_some(Self(sections))
    }

    pub fn show(&self, number: f64) -> Option<Shown> {
        let section = self.section_for(number)?;
        if section.shows_value || number < 0.0 {
            return None;
        }
        if section.zeros() > 0 {
            return section.code(number).map(Shown::Code);
        }
        let is_for_zero_alone = match &section.condition {
            Some(condition) => !condition.holds(1.0),
            None => self.0.iter().all(|own| own.condition.is_none()) && self.0.len() == 3,
        };
        // Accounts show a zero as a dash.
        if number == 0.0 && is_for_zero_alone {
            return None;
        }
        let is_threshold = section
            .condition
            .as_ref()
            .is_some_and(|own| own.operator.starts_with('<') && own.operator != "<>");
        mask(
            number,
            &String::from_iter(section.signs.iter().flatten()),
            is_threshold,
        )
    }

    pub fn can_mask(&self) -> bool {
        matches!(self.show(1.0), Some(Shown::Mask(_)))
    }

    fn section_for(&self, number: f64) -> Option<&Section> {
        let usual = match self.0.len() {
            3 => [number > 0.0, number < 0.0],
            _ => [number >= 0.0, true],
        };
        let applies = |&(index, section): &(usize, &Section)| match &section.condition {
            Some(condition) => condition.holds(number),
            None => usual.get(index).is_none_or(|&usual| usual),
        };
        Some(self.0.iter().enumerate().find(applies)?.1)
    }
}

/// What stands for a count that is shown as `text`. `<0.001` only rounds, and `yes` for 1 is a label.
pub fn mask(number: f64, text: &str, is_threshold: bool) -> Option<Shown> {
    let text = text.trim();
    let bound = Numeral::read(text.trim_start_matches(['<', '≤', '=', ' ']));
    let is_rounding = bound.is_some_and(|bound| bound.with_point.or(bound.with_comma) <= Some(1.0));
    let hides = is_withheld(text) || is_missing_marker(text) || is_threshold;
    if number.fract() != 0.0 && (bound.is_some() || number < 1.0) || is_rounding || !hides {
        return None;
    }
    // A mask that is a number would pass for the count.
    let is_mute = text.is_empty() || Numeral::read(text).is_some();
    Some(Shown::Mask(if is_mute { BLANKED } else { text }.to_owned()))
}

impl Section {
    fn zeros(&self) -> usize {
        self.signs.iter().filter(|sign| sign.is_none()).count()
    }

    /// `01001` for `00000`, `01-001` for `00-000`. With a space or a unit it is a figure.
    fn code(&self, number: f64) -> Option<String> {
        let zeros = self.zeros();
        let is_code = self
            .signs
            .iter()
            .flatten()
            .all(|&sign| sign.is_ascii_uppercase() || "-/.".contains(sign));
        if zeros < 2 || number.fract() != 0.0 || !is_code || self.signs.last() != Some(&None) {
            return None;
        }
        let digits = format!("{number:0zeros$}");
        let (surplus, digits) = digits.split_at(digits.len() - zeros);
        let (mut code, mut surplus, mut digits) = (String::new(), Some(surplus), digits.chars());
        for sign in &self.signs {
            if sign.is_none() {
                code.extend(surplus.take());
            }
            code.extend(sign.or_else(|| digits.next()));
        }
        Some(code)
    }
}

#[cfg(test)]
mod tests {
    use super::{NumberFormat, Shown};

    fn shown(code: &str, number: f64) -> Option<Shown> {
        NumberFormat::read(code)?.show(number)
    }

    #[test]
    fn masks_and_codes_are_what_the_author_sees() {
        for (code, number, mask) in [
            ("[<5]\"<5\";0", 3.0, "<5"),
            ("[<5]\"<5\";0", 0.0, "<5"),
            ("[=0]0;[<=7]\\*;#,##0", 7.0, "*"),
            ("[Red][>=10]General;\"[c]\"", 9.0, "[c]"),
            ("[<3]\"few\";0", 2.0, "few"),
            (";;;", 12.0, "[x]"),
        ] {
            assert_eq!(
                shown(code, number),
                Some(Shown::Mask(mask.into())),
                "{code}"
            );
        }
        for (code, number, text) in [
            ("00000", 1001.0, "01001"),
            ("00\\-000", 101_001.0, "101-001"),
            ("\"DE\"000", 12.0, "DE012"),
        ] {
            assert_eq!(
                shown(code, number),
                Some(Shown::Code(text.into())),
                "{code}"
            );
        }
    }

    #[test]
    fn other_formats_leave_the_number() {
        for (code, number) in [
            ("[<5]\"<5\";0", 5.0),
            ("[=0]0;[<5]\"<5\";0", 0.0),
            ("#,##0;-#,##0;\"-\"", 0.0),
            ("_-* #,##0_-;\\-* #,##0_-;_-* \"-\"_-;_-@_-", 0.0),
            ("[=0]\"-\";0", 0.0),
            ("0;;", 0.0),
            ("[<0.001]\"<0.001\";0.000", 0.0002),
            ("[<0.5]\"-\";0", 0.2),
            ("\"yes\";;\"no\"", 1.0),
            ("[=1]\"male\";[=2]\"female\"", 2.0),
            ("00.0", 3.0),
            ("#,##0,", 2500.0),
            ("00\" days\"", 3.0),
            ("dd.mm.yyyy", 45_000.0),
            ("General", 3.0),
        ] {
            assert_eq!(shown(code, number), None, "{code}");
        }
    }
}
