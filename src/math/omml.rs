//! A formula as Office Math, which Word can edit.

use super::tree::{Accent, Class, Formula, Layout, Part, Placement};
use crate::escape;

const UPRIGHT: &str = r#"<m:rPr><m:sty m:val="p"/></m:rPr>"#;

/// LibreOffice reads a formula as code, and fails at a sign that lacks its partner unless that is text.
const AS_TEXT: &str = "<m:rPr><m:nor/></m:rPr>";

impl Formula {
    pub fn omml(&self) -> String {
        format!("<m:oMath>{}</m:oMath>", omml(&self.root))
    }
}

fn run(properties: &str, text: &str) -> String {
    let font = r#"<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>"#;
    format!(
        r#"<m:r>{properties}{font}<m:t xml:space="preserve">{}</m:t></m:r>"#,
        escape::markup(text)
    )
}

fn element(name: &str, content: &str) -> String {
    format!("<m:{name}>{content}</m:{name}>")
}

fn child(name: &str, part: &Part) -> String {
    element(name, &omml(part))
}

fn setting(name: &str, value: impl ToString) -> String {
    format!(
        r#"<m:{name} m:val="{}"/>"#,
        escape::markup(&value.to_string())
    )
}

/// An element whose `settings` come before its `content`.
fn object(name: &str, settings: &str, content: &str) -> String {
    element(name, &(element(&format!("{name}Pr"), settings) + content))
}

fn omml(part: &Part) -> String {
    match part {
        Part::Row(parts) => row(&with_pairs(parts)),
        Part::Operator { symbol, .. } => run(AS_TEXT, symbol),
        Part::Letter { symbol, upright } => {
            run(if *upright { UPRIGHT } else { "" }, &symbol.to_string())
        }
        Part::Number(text) | Part::Function(text) => run(UPRIGHT, text),
        Part::Text(text) => run(AS_TEXT, text),
        Part::Sized(symbol, _) => run(AS_TEXT, &symbol.to_string()),
        Part::Fenced { open, body, close } => fenced(*open, &omml(body), *close),
        Part::Fraction {
            above,
            below,
            has_rule,
        } => {
            let kind = setting("type", if *has_rule { "bar" } else { "noBar" });
            object("f", &kind, &(child("num", above) + &child("den", below)))
        }
        Part::Root { body, index } => {
            let degree = element("deg", &index.as_deref().map(omml).unwrap_or_default());
            object(
                "rad",
                &setting("degHide", u8::from(index.is_none())),
                &(degree + &child("e", body)),
            )
        }
        Part::Scripts {
            base,
            sub,
            sup,
            placement,
        } => scripts(base, sub.as_deref(), sup.as_deref(), *placement),
        Part::Accent { base, accent } => accented(&child("e", base), *accent),
        Part::Grid { rows, layout } => grid(rows, layout),
        Part::Styled { body, .. } => omml(body),
        Part::Space(em) if *em >= 1.0 => run("", &"\u{2003}".repeat(*em as usize)),
        Part::Space(em) => run("", if *em > 0.0 { "\u{2009}" } else { "" }),
    }
}

fn fenced(open: Option<char>, body: &str, close: Option<char>) -> String {
    let settings =
        setting("begChr", String::from_iter(open)) + &setting("endChr", String::from_iter(close));
    object("d", &settings, &element("e", body))
}

/// A sum or an integral holds what follows it, up to the next sign outside brackets.
fn row(mut parts: &[Part]) -> String {
    let mut text = String::new();
    while let [first, rest @ ..] = parts {
        parts = rest;
        let (base, sub, sup) = match first {
            Part::Scripts { base, sub, sup, .. } => (&**base, sub.as_deref(), sup.as_deref()),
            other => (other, None, None),
        };
        let (operand, after) = rest.split_at(operand_length(rest));
        match base {
            Part::Operator {
                symbol,
                class: Class::Large,
            } if !operand.is_empty() => {
                text += &large_operator(symbol, [sub, sup], &row(operand));
                parts = after;
            }
            Part::Function(_)
                if matches!(
                    rest.first(),
                    Some(Part::Letter { .. } | Part::Scripts { .. })
                ) =>
            {
                text += &(omml(first) + &run("", "\u{2009}"));
            }
            Part::Operator {
                symbol,
                class: Class::Binary | Class::Relation | Class::Punctuation,
            } if base == first && !rest.is_empty() && (!text.is_empty() || symbol == "−") => {
                text += &run(UPRIGHT, symbol);
            }
            _ => text += &omml(first),
        }
    }
    text
}

fn operand_length(parts: &[Part]) -> usize {
    let is_sign = |part: &Part| {
        matches!(
            part,
            Part::Operator {
                class: Class::Binary | Class::Relation | Class::Punctuation,
                ..
            }
        )
    };
    parts.iter().position(is_sign).unwrap_or(parts.len())
}

/// Each pair of brackets as one part, so that a power after it belongs to all that it holds.
fn with_pairs(parts: &[Part]) -> Vec<Part> {
    let mut paired = Vec::new();
    for mut part in parts.iter().cloned() {
        let last = match &mut part {
            Part::Scripts { base, .. } => &mut **base,
            other => other,
        };
        if let Some(close) = bracket(last, Class::Closing)
            && let Some(start) = paired
                .iter()
                .rposition(|own| bracket(own, Class::Opening).is_some())
        {
            let body = Part::Row(paired.split_off(start + 1)).into();
            let open = paired.pop().and_then(|own| bracket(&own, Class::Opening));
            *last = Part::Fenced {
                open,
                body,
                close: Some(close),
            };
        }
        paired.push(part);
    }
    paired
}

fn bracket(part: &Part, side: Class) -> Option<char> {
    match part {
        Part::Operator { symbol, class } if *class == side => symbol.chars().next(),
        _ => None,
    }
}

fn large_operator(symbol: &str, [sub, sup]: [Option<&Part>; 2], operand: &str) -> String {
    let settings = [
        setting("chr", symbol),
        setting("limLoc", if symbol == "∫" { "subSup" } else { "undOvr" }),
        setting("subHide", u8::from(sub.is_none())),
        setting("supHide", u8::from(sup.is_none())),
    ];
    let limits = [("sub", sub), ("sup", sup)]
        .map(|(name, part)| element(name, &part.map(omml).unwrap_or_default()));
    object(
        "nary",
        &settings.concat(),
        &(limits.concat() + &element("e", operand)),
    )
}

fn scripts(base: &Part, sub: Option<&Part>, sup: Option<&Part>, placement: Placement) -> String {
    if placement != Placement::Beside {
        let limits = [("limLow", sub), ("limUpp", sup)].into_iter();
        return limits.fold(omml(base), |base, (name, limit)| match limit {
            Some(limit) => element(name, &(element("e", &base) + &child("lim", limit))),
            None => base,
        });
    }
    let name = match (sub, sup) {
        (Some(_), Some(_)) => "sSubSup",
        (Some(_), None) => "sSub",
        (None, Some(_)) => "sSup",
        (None, None) => return omml(base),
    };
    let scripts = [
        sub.map(|own| child("sub", own)),
        sup.map(|own| child("sup", own)),
    ];
    element(
        name,
        &(child("e", base) + &String::from_iter(scripts.into_iter().flatten())),
    )
}

fn accented(base: &str, accent: Accent) -> String {
    match accent {
        Accent::Mark(_, mark) => object("acc", &setting("chr", mark), base),
        Accent::Overline => object("bar", &setting("pos", "top"), base),
        Accent::Underline => object("bar", &setting("pos", "bot"), base),
        Accent::Overbrace => {
            let settings = [
                setting("chr", '⏞'),
                setting("pos", "top"),
                setting("vertJc", "bot"),
            ];
            object("groupChr", &settings.concat(), base)
        }
        Accent::Underbrace => object("groupChr", &setting("chr", '⏟'), base),
    }
}

/// Aligned lines are a matrix too: other programs print the `&` of Word's own form.
fn grid(rows: &[Vec<Part>], layout: &Layout) -> String {
    let width = rows.iter().map(Vec::len).max().unwrap_or(0).max(1);
    let columns = (0..width).map(|column| {
        let side = match layout {
            Layout::Aligned => ["right", "left"][column % 2],
            Layout::Gathered => "center",
            Layout::Matrix(sides) => sides[column % sides.len()].name(),
        };
        object("mc", &(setting("count", 1) + &setting("mcJc", side)), "")
    });
    let mut settings = setting("plcHide", 1);
    if *layout == Layout::Aligned {
        settings += &(setting("cGpRule", 3) + &setting("cGp", 60));
    }
    settings += &element("mcs", &String::from_iter(columns));
    let lines = rows.iter().map(|cells| {
        let cells = (0..width).map(|column| {
            let content = cells.get(column).map(omml).filter(|own| !own.is_empty());
            element("e", &content.unwrap_or_else(|| run(AS_TEXT, "\u{200b}")))
        });
        element("mr", &String::from_iter(cells))
    });
    object("m", &settings, &String::from_iter(lines))
}
