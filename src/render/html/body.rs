//! A document's nodes as HTML.

use super::addresses::data_address;
use super::table;
use crate::document::{
    Callout, Content, Document, Heading, Image, Inline, Node, Origin, Proof, Shown, Style, Width,
};
use crate::escape;
use crate::locale::Text;
use crate::render::paths::figure_path;

pub struct Markup<'a> {
    document: &'a Document,
    /// The footnotes in the order of their first mention.
    noted: Vec<usize>,
    in_link: bool,
}

impl<'a> Markup<'a> {
    pub fn new(document: &'a Document) -> Self {
        Self {
            document,
            noted: Vec::new(),
            in_link: false,
        }
    }

    pub fn nodes(&mut self, nodes: &[Node]) -> String {
        nodes.iter().map(|node| self.node(node) + "\n").collect()
    }

    /// The items of the list of footnotes; to be called last.
    pub fn footnotes(&mut self) -> String {
        let (mut items, mut number) = (String::new(), 0);
        let back = self.words("back-to-text");
        while let Some(&index) = self.noted.get(number) {
            number += 1;
            let text = self.nodes(&self.document.footnotes[index]);
            let link = format!(
                r##"<a class="back" href="#note.{number}.mark" aria-label="{back}">↑</a>"##
            );
            let text = text.strip_suffix("</p>\n").map_or_else(
                || format!("{text}{link}"),
                |open| format!("{open} {link}</p>"),
            );
            items.push_str(&format!("<li id=\"note.{number}\">{text}</li>\n"));
        }
        items
    }

    fn words(&self, key: &str) -> String {
        escape::markup(&self.document.locale.phrase(key))
    }

    fn node(&mut self, node: &Node) -> String {
        match node {
            Node::Heading(heading) => self.heading(heading),
            Node::Paragraph(words) => format!("<p>{}</p>", self.inlines(words)),
            Node::Line(words) => self.inlines(words),
            Node::List { numbers, items } => self.list(numbers.as_deref(), items),
            Node::Definitions(entries) => {
                let entries = entries.iter().map(|(term, text)| {
                    format!(
                        "<dt>{}</dt>\n<dd>{}</dd>\n",
                        self.inlines(term),
                        self.nodes(text)
                    )
                });
                format!("<dl>\n{}</dl>", String::from_iter(entries))
            }
            // A quotation, so that it also stands out under a style sheet that knows no boxes.
            Node::Callout(Callout { kind, title, body }) => format!(
                "<blockquote class=\"callout callout-{}\" role=\"note\">\n<p class=\"callout-title\"><strong>{}</strong></p>\n{}</blockquote>",
                kind.name(),
                self.inlines(title),
                self.nodes(body)
            ),
            Node::PageBreak => r#"<div style="break-after:page"></div>"#.to_owned(),
            Node::Quote(inner) => format!("<blockquote>\n{}</blockquote>", self.nodes(inner)),
            Node::Code(code) => format!("<pre><code>{}</code></pre>", escape::markup(code)),
            Node::Rule => "<hr>".to_owned(),
            Node::From(_) => String::new(),
            Node::Equation(formula, number) => {
                let (id, tag) = number
                    .as_ref()
                    .map(|(anchor, n)| (format!(" id=\"{anchor}\""), format!("<span>({n})</span>")))
                    .unwrap_or_default();
                format!(
                    r#"<div class="equation"{id}><div class="scroll" tabindex="0">{}</div>{tag}</div>"#,
                    formula.mathml(true)
                )
            }
            Node::Exhibit(index) => self.exhibit(&self.document.exhibits[*index]),
            Node::Caution(text) => {
                format!(
                    r#"<p class="caution" role="note"><strong>{}.</strong> {}</p>"#,
                    self.words("caution"),
                    escape::markup(text)
                )
            }
            Node::Bibliography(works) => {
                let items = works.iter().map(|work| {
                    format!(
                        "<li id=\"{}\">{}</li>\n",
                        work.anchor,
                        self.inlines(&work.content)
                    )
                });
                format!("<ul class=\"works\">\n{}</ul>", items.collect::<String>())
            }
        }
    }

    fn list(&mut self, numbers: Option<&[u64]>, items: &[Vec<Node>]) -> String {
        let mut html = String::new();
        for (index, item) in items.iter().enumerate() {
            let own = numbers.filter(|own| index > 0 && own[index] != own[index - 1] + 1);
            let value = own.map(|own| format!(" value=\"{}\"", own[index]));
            html += &format!(
                "<li{}>{}</li>\n",
                value.unwrap_or_default(),
                self.nodes(item).trim_end()
            );
        }
        match numbers.and_then(<[u64]>::first) {
            Some(start) => format!("<ol start=\"{start}\">\n{html}</ol>"),
            None => format!("<ul>\n{html}</ul>"),
        }
    }

    fn heading(
        &mut self,
        Heading {
            level,
            anchor,
            number,
            content,
        }: &Heading,
    ) -> String {
        let number = number
            .as_ref()
            .map(|number| format!(r#"<span class="number">{number}</span> "#))
            .unwrap_or_default();
        // The title is the page's one h1.
        format!(
            r#"<h{0} id="{anchor}">{number}{1}</h{0}>"#,
            level + 1,
            self.inlines(content)
        )
    }

    pub fn inlines(&mut self, words: &[Inline]) -> String {
        words.iter().map(|word| self.inline(word)).collect()
    }

    fn inline(&mut self, word: &Inline) -> String {
        let document = self.document;
        match word {
            Inline::Text(text) => escape::markup(text),
            Inline::Styled(style, inner) => {
                let tag = match style {
                    Style::Emphasis => "em",
                    Style::Strong => "strong",
                    Style::Struck => "del",
                    Style::Subscript => "sub",
                    Style::Superscript => "sup",
                };
                format!("<{tag}>{}</{tag}>", self.inlines(inner))
            }
            Inline::Code(code) => format!("<code>{}</code>", escape::markup(code)),
            Inline::Math(formula) => formula.mathml(false),
            Inline::Link(address, inner) => {
                self.link(&format!("href=\"{}\"", escape::markup(address)), inner)
            }
            Inline::Reference(label, words) => {
                let target = &document.targets[label];
                let class = if words.is_some() {
                    "mention"
                } else {
                    "reference"
                };
                self.link(
                    &format!("class=\"{class}\" href=\"#{}\"", target.anchor),
                    words.as_ref().unwrap_or(&target.name),
                )
            }
            Inline::Citation(index) => self.inlines(&document.citations[*index]),
            Inline::Footnote(index) => {
                let earlier = self.noted.iter().position(|noted| noted == index);
                if earlier.is_none() {
                    self.noted.push(*index);
                }
                let number = earlier.map_or(self.noted.len(), |position| position + 1);
                // No anchor of the author's has a point in it.
                let id = if earlier.is_none() {
                    format!(" id=\"note.{number}.mark\"")
                } else {
                    String::new()
                };
                format!(
                    r##"<sup><a{id} href="#note.{number}" role="doc-noteref">{number}</a></sup>"##
                )
            }
            Inline::Image(image) => picture(image),
            Inline::Break => "<br>".to_owned(),
            Inline::Number(proof, text) => self.number(*proof, &escape::markup(text)),
        }
    }

    fn number(&self, proof: Proof, text: &str) -> String {
        let (index, class) = match proof {
            Proof::Typed => {
                let words = self.words("review-typed");
                return format!(r#"<mark class="typed" title="{words}">{text}</mark>"#);
            }
            // A link cannot hold a button.
            _ if self.in_link => return text.to_owned(),
            Proof::Trail(index) => (index, "computed"),
            Proof::Untraced(index) => (index, "computed typed"),
        };
        format!(
            r#"<button type="button" class="{class}" aria-haspopup="dialog" data-trail="{index}">{text}</button>"#
        )
    }

    fn link(&mut self, attributes: &str, inner: &[Inline]) -> String {
        let was_in_link = std::mem::replace(&mut self.in_link, true);
        let words = self.inlines(inner);
        self.in_link = was_in_link;
        if was_in_link {
            words
        } else {
            format!("<a {attributes}>{words}</a>")
        }
    }

    fn exhibit(&mut self, shown: &Shown) -> String {
        let anchor = &shown.anchor;
        let name = shown
            .name
            .as_ref()
            .map(|name| format!(r#"<span class="name">{}</span> "#, escape::markup(name)))
            .unwrap_or_default();
        let caption = format!("{name}{}", self.inlines(&shown.caption));
        let mut html = format!("<figure id=\"{anchor}\">\n");
        let mut labelled = String::new();
        if !caption.is_empty() {
            html.push_str(&format!(
                "<figcaption id=\"{anchor}.caption\">{caption}</figcaption>\n"
            ));
            labelled = format!(" aria-labelledby=\"{anchor}.caption\"");
        } else if let Content::Drawing(_, sketch) = &shown.content {
            labelled = format!(" aria-label=\"{}\"", escape::markup(&sketch.alt));
        }
        let content = match &shown.content {
            Content::Grid(grid) => {
                let rows = table::markup(grid, anchor, &mut |words| self.inlines(words));
                format!("<table{labelled}>\n{rows}</table>")
            }
            Content::Drawing(drawn, _) => drawn.svg.clone(),
            Content::Image(image) => picture(image),
        };
        html.push_str(&format!(
            "<div class=\"scroll\" tabindex=\"0\" role=\"group\"{labelled}>{content}</div>\n"
        ));
        if !shown.notes.is_empty() {
            let notes: Vec<String> = shown.notes.iter().map(|note| self.inlines(note)).collect();
            html.push_str(&format!(
                "<p class=\"notes\">{}</p>\n",
                notes.join("<br>\n")
            ));
        }
        html.extend(
            shown
                .origin
                .as_ref()
                .map(|origin| self.provenance(shown, origin)),
        );
        html + "</figure>"
    }

    fn provenance(&self, shown: &Shown, origin: &Origin) -> String {
        let (mut links, mut further) = (String::new(), String::new());
        if let Some(main) = origin.data.first() {
            links.push_str(&download_link(&main.path, &self.words("download-data")));
        }
        if let Content::Drawing(..) = shown.content {
            links.push_str(&download_link(
                &figure_path(&shown.anchor),
                &self.words("download-figure"),
            ));
        }
        for download in origin.data.iter().skip(1) {
            let phrase = Text::phrase("download-more").with("name", download.name.as_str());
            let words = escape::markup(&self.document.locale.text(&phrase));
            further.push_str(&download_link(&download.path, &words));
        }
        let (summary, source) = (self.words("show-block"), escape::markup(&origin.source));
        format!(
            "<div class=\"origin\">\n{links}<details><summary>{summary}</summary><pre><code>{source}</code></pre>{further}</details>\n</div>\n"
        )
    }
}

fn picture(image: &Image) -> String {
    let width = match image.width {
        Some(Width::Share(share)) => {
            format!(" style=\"width:{}%\"", (share * 1000.0).round() / 10.0)
        }
        Some(Width::Points(points)) => format!(" style=\"width:{points:.1}pt\""),
        None => String::new(),
    };
    format!(
        "<img src=\"{}\" alt=\"{}\"{width}>",
        data_address(image),
        escape::markup(&image.alt)
    )
}

fn download_link(path: &str, words: &str) -> String {
    format!("<a href=\"{path}\" download>{words}</a>\n")
}
