//! A formula as Typst's maths. Every symbol is written by its code point, so none can be taken for syntax.

use super::tree::{Accent, Class, Formula, Layout, Part, Placement};

impl Formula {
    /// What goes between Typst's dollar signs.
    pub fn typst(&self) -> String {
        typst(&self.root)
    }

    /// The same in pieces, between which a line may break: before each relation or sign outside brackets.
    pub fn typst_pieces(&self) -> Vec<String> {
        let mut parts = std::slice::from_ref(&self.root);
        while let [Part::Row(inner)] = parts {
            parts = inner;
        }
        let (mut pieces, mut depth, mut follows_sign) = (vec![String::new()], 0, true);
        for part in parts {
            let class = if let Part::Operator { class, .. } = part {
                Some(*class)
            } else {
                None
            };
            depth +=
                i32::from(class == Some(Class::Opening)) - i32::from(class == Some(Class::Closing));
            let is_sign = matches!(class, Some(Class::Binary | Class::Relation));
            match pieces.last_mut() {
                Some(last) if !is_sign || follows_sign || depth > 0 => *last += &typst(part),
                _ => pieces.push(typst(part)),
            }
            follows_sign = is_sign;
        }
        pieces
    }
}

fn symbols(text: impl IntoIterator<Item = char>) -> String {
    text.into_iter().flat_map(char::escape_unicode).collect()
}

fn string(text: &str) -> String {
    format!("#\"{}\";", symbols(text.chars()))
}

fn typst(part: &Part) -> String {
    match part {
        Part::Row(parts) if parts.is_empty() => string(""),
        Part::Row(parts) => parts.iter().map(typst).collect(),
        Part::Letter {
            symbol,
            upright: true,
        } => format!("upright({})", symbols([*symbol])),
        Part::Letter { symbol, .. } => symbols([*symbol]),
        Part::Number(text) | Part::Text(text) => {
            format!("class(\"normal\",upright({}))", string(text))
        }
        Part::Function(name) => format!("op({})", string(name)),
        Part::Operator {
            symbol,
            class: Class::Fence,
        } => {
            format!("class(\"normal\",{})", symbols(symbol.chars()))
        }
        Part::Operator { symbol, .. } => symbols(symbol.chars()),
        Part::Sized(symbol, em) => format!("stretch({},size:#{em}em;)", symbols([*symbol])),
        Part::Fenced { open, body, close } => {
            format!("lr({}{}{})", symbols(*open), typst(body), symbols(*close))
        }
        Part::Fraction {
            above,
            below,
            has_rule: true,
        } => format!("frac({},{})", typst(above), typst(below)),
        Part::Fraction { above, below, .. } => {
            format!("vec(delim:#none,{},{})", typst(above), typst(below))
        }
        Part::Root { body, index: None } => format!("sqrt({})", typst(body)),
        Part::Root {
            body,
            index: Some(index),
        } => format!("root({},{})", typst(index), typst(body)),
        Part::Scripts {
            base,
            sub,
            sup,
            placement,
        } => {
            let base = match placement {
                Placement::Beside => format!("scripts({})", typst(base)),
                Placement::Stacked => format!("limits({})", typst(base)),
                Placement::Movable => format!("limits({},inline:#false)", typst(base)),
            };
            format!(
                "attach({base}{}{})",
                script("b", sub.as_deref()),
                script("t", sup.as_deref())
            )
        }
        Part::Accent { base, accent } => match accent {
            Accent::Mark(_, mark) => format!("accent({},\"{}\")", typst(base), symbols([*mark])),
            Accent::Overline => format!("overline({})", typst(base)),
            Accent::Underline => format!("underline({})", typst(base)),
            Accent::Overbrace => format!("overbrace({})", typst(base)),
            Accent::Underbrace => format!("underbrace({})", typst(base)),
        },
        Part::Grid { rows, layout } => match layout {
            Layout::Aligned | Layout::Gathered => joined(rows, "&", " \\ "),
            Layout::Matrix(sides) => {
                format!(
                    "mat(delim:#none,column-gap:#1em,align:#{},{})",
                    sides[0].name(),
                    joined(rows, ",", " ; ")
                )
            }
        },
        Part::Styled { body, display } => {
            format!(
                "{}({})",
                if *display { "display" } else { "inline" },
                typst(body)
            )
        }
        Part::Space(em) => format!("#h({em:.3}em);"),
    }
}

fn script(name: &str, part: Option<&Part>) -> String {
    part.map_or_else(String::new, |part| format!(",{name}:{}", typst(part)))
}

fn joined(rows: &[Vec<Part>], between_cells: &str, between_rows: &str) -> String {
    let mut lines = Vec::new();
    for cells in rows {
        let cells: Vec<String> = cells.iter().map(typst).collect();
        lines.push(cells.join(between_cells));
    }
    lines.join(between_rows)
}
