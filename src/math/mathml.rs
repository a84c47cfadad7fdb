//! A formula as MathML Core, which browsers set without scripts.

use super::tree::{Accent, Class, Formula, Layout, Part, Placement};
use crate::escape;

/// TeX's thin space, 3/18 em.
const THIN_SPACE: &str = r#"<mspace width="0.167em"></mspace>"#;

impl Formula {
    pub fn mathml(&self, display: bool) -> String {
        let display = if display { r#" display="block""# } else { "" };
        format!("<math{display}>{}</math>", mathml(&self.root))
    }
}

fn mathml(part: &Part) -> String {
    match part {
        Part::Row(parts) => format!("<mrow>{}</mrow>", row(parts)),
        Part::Letter { symbol, upright } => {
            format!(
                "<mi{}>{}</mi>",
                if *upright {
                    r#" mathvariant="normal""#
                } else {
                    ""
                },
                escape::markup(&symbol.to_string())
            )
        }
        Part::Number(digits) => format!("<mn>{digits}</mn>"),
        Part::Text(text) => format!(
            "<mtext>{}</mtext>",
            escape::markup(text).replace(' ', "\u{a0}")
        ),
        Part::Function(name) => {
            format!(r#"<mi mathvariant="normal">{}</mi>"#, escape::markup(name))
        }
        Part::Operator { symbol, class } => {
            let attributes = match class {
                Class::Opening | Class::Closing => r#" stretchy="false""#,
                Class::Fence => r#" stretchy="false" lspace="0" rspace="0""#,
                _ => "",
            };
            format!("<mo{attributes}>{}</mo>", escape::markup(symbol))
        }
        Part::Sized(symbol, em) => {
            let size =
                format!(r#"stretchy="true" symmetric="true" minsize="{em}em" maxsize="{em}em""#);
            format!(
                r#"<mo {size} lspace="0" rspace="0">{}</mo>"#,
                escape::markup(&symbol.to_string())
            )
        }
        Part::Fenced { open, body, close } => {
            format!(
                "<mrow>{}{}{}</mrow>",
                fence(*open),
                mathml(body),
                fence(*close)
            )
        }
        Part::Fraction {
            above,
            below,
            has_rule,
        } => {
            format!(
                "<mfrac{}>{}{}</mfrac>",
                if *has_rule {
                    ""
                } else {
                    r#" linethickness="0""#
                },
                mathml(above),
                mathml(below)
            )
        }
        Part::Root { body, index: None } => format!("<msqrt>{}</msqrt>", mathml(body)),
        Part::Root {
            body,
            index: Some(index),
        } => {
            format!("<mroot>{}{}</mroot>", mathml(body), mathml(index))
        }
        Part::Scripts {
            base,
            sub,
            sup,
            placement,
        } => scripts(base, sub.as_deref(), sup.as_deref(), *placement),
        Part::Accent { base, accent } => accented(&mathml(base), *accent),
        Part::Grid { rows, layout } => grid(rows, layout),
        Part::Styled { body, display } => {
            format!(
                r#"<mstyle displaystyle="{display}">{}</mstyle>"#,
                mathml(body)
            )
        }
        Part::Space(em) => format!(r#"<mspace width="{:.3}em"></mspace>"#, em.max(0.0)),
    }
}

fn fence(symbol: Option<char>) -> String {
    symbol
        .map(|c| format!("<mo>{}</mo>", escape::markup(&c.to_string())))
        .unwrap_or_default()
}

fn is_function(part: &Part) -> bool {
    match part {
        Part::Scripts { base, .. } => matches!(**base, Part::Function(_)),
        part => matches!(part, Part::Function(_)),
    }
}

fn is_operator(part: &Part) -> bool {
    matches!(part, Part::Operator { .. })
}

fn needs_thin_space(previous: &Part, part: &Part) -> bool {
    let opens = is_operator(part) || matches!(part, Part::Fenced { .. } | Part::Sized(..));
    (is_function(previous) && !opens) || (is_function(part) && !is_operator(previous))
}

/// Adds the spacing that TeX has and MathML Core has not: around functions, and none after a sign.
fn row(parts: &[Part]) -> String {
    let mut text = String::new();
    for (index, part) in parts.iter().enumerate() {
        let previous = index.checked_sub(1).map(|before| &parts[before]);
        if previous.is_some_and(|previous| needs_thin_space(previous, part)) {
            text.push_str(THIN_SPACE);
        }
        let starts_operand = matches!(previous, Some(Part::Operator { class, .. }) if !matches!(class, Class::Closing | Class::Fence));
        match part {
            Part::Operator {
                symbol,
                class: Class::Binary,
            } if starts_operand => {
                text.push_str(&format!(
                    r#"<mo lspace="0" rspace="0">{}</mo>"#,
                    escape::markup(symbol)
                ));
            }
            part => text.push_str(&mathml(part)),
        }
    }
    text
}

fn scripts(base: &Part, sub: Option<&Part>, sup: Option<&Part>, placement: Placement) -> String {
    let tags = if placement == Placement::Beside {
        ["msub", "msup", "msubsup"]
    } else {
        ["munder", "mover", "munderover"]
    };
    let tag = tags[usize::from(sup.is_some()) + usize::from(sub.is_some() && sup.is_some())];
    let base = match base {
        Part::Function(text) if placement == Placement::Movable => {
            format!(
                r#"<mo movablelimits="true" lspace="0" rspace="0">{}</mo>"#,
                escape::markup(text)
            )
        }
        base => mathml(base),
    };
    format!(
        "<{tag}>{base}{}</{tag}>",
        sub.into_iter().chain(sup).map(mathml).collect::<String>()
    )
}

fn accented(base: &str, accent: Accent) -> String {
    match accent {
        Accent::Mark(mark, _) => {
            format!(r#"<mover accent="true">{base}<mo stretchy="false">{mark}</mo></mover>"#)
        }
        Accent::Overline => format!(r#"<mrow class="overline">{base}</mrow>"#),
        Accent::Underline => format!(r#"<mrow class="underline">{base}</mrow>"#),
        Accent::Overbrace => format!("<mover>{base}<mo>⏞</mo></mover>"),
        Accent::Underbrace => format!("<munder>{base}<mo>⏟</mo></munder>"),
    }
}

fn grid(rows: &[Vec<Part>], layout: &Layout) -> String {
    let mut lines = String::new();
    for cells in rows {
        lines.push_str("<mtr>");
        for (column, part) in cells.iter().enumerate() {
            lines.push_str(&cell(part, column, layout));
        }
        lines.push_str("</mtr>");
    }
    let attributes = if matches!(layout, Layout::Matrix(_)) {
        ""
    } else {
        r#" class="aligned" displaystyle="true""#
    };
    format!("<mtable{attributes}>{lines}</mtable>")
}

fn cell(part: &Part, column: usize, layout: &Layout) -> String {
    match layout {
        // The empty operand keeps the space before a leading `=`.
        Layout::Aligned if column % 2 == 1 => {
            let parts = if let Part::Row(parts) = part {
                parts
            } else {
                std::slice::from_ref(part)
            };
            format!(r#"<mtd class="left"><mi></mi>{}</mtd>"#, row(parts))
        }
        Layout::Aligned => format!(r#"<mtd class="right">{}</mtd>"#, mathml(part)),
        Layout::Gathered => format!("<mtd>{}</mtd>", mathml(part)),
        Layout::Matrix(sides) => {
            format!(
                r#"<mtd class="{}">{}</mtd>"#,
                sides[column % sides.len()].name(),
                mathml(part)
            )
        }
    }
}
