//! A formula as a line of plain text: its alternative text, and its form in titles and bookmarks.

use super::tree::{Accent, Class, Formula, Layout, Part};

impl Formula {
    pub fn linear(&self) -> String {
        linear(&self.root)
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    }
}

fn linear(part: &Part) -> String {
    match part {
        Part::Row(parts) => parts.iter().map(linear).collect(),
        Part::Letter { symbol, .. } | Part::Sized(symbol, _) => symbol.to_string(),
        Part::Number(text) | Part::Text(text) => text.clone(),
        Part::Function(name) => format!(" {name} "),
        Part::Operator {
            symbol,
            class: Class::Binary | Class::Relation | Class::Large,
        } => {
            format!(" {symbol} ")
        }
        Part::Operator {
            symbol,
            class: Class::Punctuation,
        } => format!("{symbol} "),
        Part::Operator { symbol, .. } => symbol.clone(),
        Part::Fenced { open, body, close } => open
            .iter()
            .copied()
            .chain(linear(body).chars())
            .chain(*close)
            .collect(),
        Part::Fraction {
            above,
            below,
            has_rule: true,
        } => format!("{}/{} ", operand(above), operand(below)),
        Part::Fraction { above, below, .. } => format!("{}; {}", linear(above), linear(below)),
        Part::Root { body, index } => {
            format!(
                "{}√{}",
                index.as_deref().map(operand).unwrap_or_default(),
                operand(body)
            )
        }
        Part::Scripts { base, sub, sup, .. } => {
            format!(
                "{}{}{} ",
                linear(base).trim_end(),
                script('_', sub.as_deref()),
                script('^', sup.as_deref())
            )
        }
        Part::Accent {
            base,
            accent: Accent::Mark(_, mark),
        } => format!("{}{mark}", operand(base)),
        Part::Accent {
            base,
            accent: Accent::Overline,
        } => format!("{}\u{305}", operand(base)),
        Part::Accent { base: body, .. } | Part::Styled { body, .. } => linear(body),
        Part::Grid { rows, layout } => {
            let between = if matches!(layout, Layout::Matrix(_)) {
                ", "
            } else {
                " "
            };
            let lines: Vec<String> = rows.iter().map(|cells| line(cells, between)).collect();
            lines.join("; ")
        }
        Part::Space(_) => " ".to_owned(),
    }
}

fn operand(part: &Part) -> String {
    let text = linear(part);
    if matches!(part, Part::Row(_) | Part::Fraction { .. }) {
        format!("({})", text.trim())
    } else {
        text.trim().to_owned()
    }
}

fn script(mark: char, part: Option<&Part>) -> String {
    part.map_or_else(String::new, |part| format!("{mark}{}", operand(part)))
}

fn line(cells: &[Part], between: &str) -> String {
    cells.iter().map(linear).collect::<Vec<_>>().join(between)
}
