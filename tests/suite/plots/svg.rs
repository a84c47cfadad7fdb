//! Reading back what a figure drew.

use crate::support::Book;

pub struct Svg(pub String);

/// A line of level text, with the box that it takes in Noto Sans.
#[derive(Debug)]
pub struct Label {
    pub text: String,
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

/// A book whose report reads `csv` as the table `d`, and then has `blocks`.
pub fn book(csv: &str, blocks: &str) -> Book {
    Book::new(&format!(
        "# Test\n\n```{{data}} d\nfile = \"data/d.csv\"\n```\n\n{blocks}"
    ))
    .with_data("d.csv", csv)
}

/// A block whose keys are parted by semicolons.
pub fn block(kind: &str, name: &str, keys: &str) -> String {
    format!(
        "```{{{kind}}} {name}\n{}\n```\n\n",
        keys.replace("; ", "\n")
    )
}

pub fn figure(csv: &str, keys: &str) -> Book {
    book(csv, &block("figure", "f", &format!("data = 'd'; {keys}")))
}

pub fn attribute<'a>(tag: &'a str, name: &str) -> Option<&'a str> {
    let tag = tag.split('>').next()?;
    tag.split_once(&format!(" {name}=\""))?.1.split('"').next()
}

pub fn number(tag: &str, name: &str) -> f64 {
    attribute(tag, name)
        .and_then(|text| text.parse().ok())
        .unwrap_or_else(|| panic!("no {name} in {tag}"))
}

impl Svg {
    /// The report's first figure, which must be legible.
    #[track_caller]
    pub fn of(book: &Book) -> Self {
        let page = book.html();
        let middle = page.find("role=\"img\"").expect("a figure");
        let (start, length) = (
            page[..middle].rfind("<svg").unwrap(),
            page[middle..].find("</svg>").unwrap(),
        );
        let svg = Self(page[start..middle + length].to_owned());
        svg.assert_legible();
        svg
    }

    pub fn alt(&self) -> &str {
        attribute(&self.0, "aria-label").unwrap()
    }

    /// Each element of this name, with the attributes of its group.
    pub fn elements(&self, name: &str) -> Vec<(&str, &str)> {
        let mut found = Vec::new();
        for group in self.0.split("<g").skip(1) {
            found.extend(
                group
                    .split(&format!("<{name}"))
                    .skip(1)
                    .map(|element| (group, element)),
            );
        }
        found
    }

    /// The element whose tooltip starts with `text`, with its group.
    #[track_caller]
    pub fn tipped(&self, name: &str, text: &str) -> (&str, &str) {
        let is_it = |element: &str| {
            element
                .split_once('>')
                .unwrap()
                .1
                .starts_with(&format!("<title>{text}"))
        };
        self.elements(name)
            .into_iter()
            .find(|(_, element)| is_it(element))
            .unwrap_or_else(|| panic!("no {text} in {}", self.0))
    }

    pub fn labels(&self) -> Vec<Label> {
        let faces = [notosans::REGULAR_TTF, notosans::BOLD_TTF]
            .map(|font| ttf_parser::Face::parse(font, 0).unwrap());
        let label = |(group, element): (&str, &str)| {
            let text = element.split(['>', '<']).nth(1).unwrap();
            let text = text
                .replace("&lt;", "<")
                .replace("&gt;", ">")
                .replace("&quot;", "\"")
                .replace("&amp;", "&");
            let (face, size) = (
                &faces[usize::from(attribute(group, "font-weight").is_some())],
                number(group, "font-size"),
            );
            let units: f64 = text
                .chars()
                .filter_map(|c| face.glyph_hor_advance(face.glyph_index(c)?))
                .map(f64::from)
                .sum();
            let width = units * size / f64::from(face.units_per_em());
            let before = ["start", "middle", "end"]
                .iter()
                .position(|&anchor| attribute(group, "text-anchor") == Some(anchor));
            let (left, base) = (
                number(element, "x") - width * before.unwrap() as f64 / 2.0,
                number(element, "y"),
            );
            Label {
                text,
                left,
                right: left + width,
                top: base - 0.72 * size,
                bottom: base + 0.15 * size,
            }
        };
        self.elements("text")
            .into_iter()
            .filter(|(_, element)| attribute(element, "transform").is_none())
            .map(label)
            .collect()
    }

    #[track_caller]
    pub fn label(&self, text: &str) -> Label {
        self.labels()
            .into_iter()
            .find(|label| label.text == text)
            .unwrap_or_else(|| panic!("no {text} in {}", self.words()))
    }

    /// All level text, parted by bars.
    pub fn words(&self) -> String {
        format!(
            "|{}|",
            self.labels()
                .into_iter()
                .map(|label| label.text)
                .collect::<Vec<_>>()
                .join("|")
        )
    }

    #[track_caller]
    fn assert_legible(&self) {
        let (labels, width, height) = (
            self.labels(),
            number(&self.0, "width"),
            number(&self.0, "height"),
        );
        assert!(height <= 860.0 && !self.0.contains("NaN"));
        for (index, a) in labels.iter().enumerate() {
            assert!(
                a.left >= 0.0 && a.right <= width && a.top >= 0.0 && a.bottom <= height,
                "cut off: {a:?}"
            );
            for b in &labels[..index] {
                assert!(
                    a.left >= b.right
                        || b.left >= a.right
                        || a.top >= b.bottom
                        || b.top >= a.bottom,
                    "{a:?} on {b:?}"
                );
            }
        }
    }
}
