//! The numbers of headings and the marks of lists, which Word counts itself.

use roxmltree::Document;

use super::xml::{self, is, number, setting};

/// Word has no more.
pub const LEVELS: usize = 9;
/// Of each level of a list, in twips.
pub const INDENT: usize = 360;

#[derive(Clone, Copy)]
pub enum Scheme {
    Chapters,
    Appendices,
    Bullets,
    Numbers,
}

pub struct Numbering {
    /// The part as the template has it, and where our schemes and our lists go into that.
    template: String,
    places: [usize; 2],
    /// Above the ids of the template.
    first_id: usize,
    /// Each with the level and the number at which it starts.
    lists: Vec<(Scheme, Option<(usize, u64)>)>,
}

impl Numbering {
    pub fn new(template: Option<&Document<'_>>) -> Self {
        let lists = vec![
            (Scheme::Chapters, None),
            (Scheme::Appendices, None),
            (Scheme::Bullets, None),
        ];
        let Some(template) =
            template.filter(|own| own.root_element().first_element_child().is_some())
        else {
            let template = xml::part("numbering", "");
            let end = template.rfind("</").unwrap_or(0);
            return Self {
                template,
                places: [end; 2],
                first_id: 1,
                lists,
            };
        };
        let (root, text) = (template.root_element(), template.input_text());
        let start_of = |names: &[&str]| {
            let found = root
                .children()
                .find(|own| names.iter().any(|name| is(own, name)));
            found.map_or(text.rfind("</").unwrap_or(0), |own| own.range().start)
        };
        let ids = root
            .children()
            .filter_map(|own| number(own, "numId").or(number(own, "abstractNumId")));
        Self {
            template: text.to_owned(),
            places: [
                start_of(&["num", "numIdMacAtCleanup"]),
                start_of(&["numIdMacAtCleanup"]),
            ],
            first_id: ids.fold(0.0, f64::max).min(1e9) as usize + 1,
            lists,
        }
    }

    /// The id of the one list that this scheme has.
    pub fn id(&self, scheme: Scheme) -> usize {
        self.first_id + scheme as usize
    }

    /// The id of a new numbered list.
    pub fn start(&mut self, level: usize, number: u64) -> usize {
        self.lists.push((Scheme::Numbers, Some((level, number))));
        self.first_id + self.lists.len() - 1
    }

    pub fn xml(&self) -> String {
        let schemes = [
            Scheme::Chapters,
            Scheme::Appendices,
            Scheme::Bullets,
            Scheme::Numbers,
        ]
        .map(|scheme| {
            let levels = String::from_iter((0..LEVELS).map(|own| level(scheme, own)));
            let kind = setting("multiLevelType", "multilevel");
            format!(
                "<w:abstractNum w:abstractNumId=\"{}\">{kind}{levels}</w:abstractNum>",
                self.id(scheme)
            )
        });
        let lists = self
            .lists
            .iter()
            .zip(self.first_id..)
            .map(|(&(scheme, start), id)| {
                let start = start.map(|(level, number)| {
                    format!(
                        "<w:lvlOverride w:ilvl=\"{level}\">{}</w:lvlOverride>",
                        setting("startOverride", number)
                    )
                });
                format!(
                    "<w:num w:numId=\"{id}\">{}{}</w:num>",
                    setting("abstractNumId", self.id(scheme)),
                    start.unwrap_or_default()
                )
            });
        let [first, second] = self.places;
        xml::edited(
            &self.template,
            vec![
                (first..first, schemes.concat()),
                (second..second, lists.collect()),
            ],
        )
    }
}

/// What gives a paragraph its number or mark. The list 0 has none.
pub fn of_paragraph(list: usize, level: usize) -> String {
    format!(
        "<w:numPr>{}{}</w:numPr>",
        setting("ilvl", level),
        setting("numId", list)
    )
}

fn level(scheme: Scheme, level: usize) -> String {
    let path = Vec::from_iter((1..=level + 1).map(|own| format!("%{own}"))).join(".");
    let (format, text) = match scheme {
        Scheme::Appendices if level == 0 => ("upperLetter", path),
        Scheme::Chapters | Scheme::Appendices => ("decimal", path),
        Scheme::Bullets => ("bullet", ["•", "–"][level % 2].to_owned()),
        Scheme::Numbers => ("decimal", format!("%{}.", level + 1)),
    };
    let (left, hanging) = match scheme {
        Scheme::Chapters | Scheme::Appendices => (432 + 144 * level, 432 + 144 * level),
        _ => (INDENT * (level + 1), INDENT),
    };
    let settings = [
        setting("start", 1),
        setting("numFmt", format),
        setting("lvlText", text),
        setting("lvlJc", "left"),
    ];
    format!(
        "<w:lvl w:ilvl=\"{level}\">{}<w:pPr><w:ind w:left=\"{left}\" w:hanging=\"{hanging}\"/></w:pPr></w:lvl>",
        settings.concat()
    )
}
