//! Reads an office's `templates/reference.docx`. Its text, comments and properties are left behind.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::look::Look;
use super::numbering::Numbering;
use super::package::{Links, Package, links_path};
use super::section::Section;
use super::styles::Styles;
use super::xml::{MAIN, is};
use crate::book::{Book, folder_of, join};
use crate::diagnostic::{Diagnostic, Errors, Place, Result};
use crate::document::Document;
use crate::render::templates::Templates;

const NAME: &str = "reference.docx";
/// Of all that is unpacked. Our own choice, far beyond any template.
const MOST_BYTES: u64 = 128 << 20;

struct Archive {
    zip: ZipArchive<Cursor<Vec<u8>>>,
    types: String,
    unpacked: u64,
    /// What goes into the new file as it is.
    kept: Package,
}

/// A link to another part.
struct Link {
    id: String,
    /// The last word of its type.
    kind: String,
    path: String,
}

pub fn read(book: &Book, document: &Document) -> Result<Option<Look>> {
    let Some(file) = Templates::new(book).own(NAME)? else {
        return Ok(None);
    };
    let look =
        Archive::open(file.bytes()?).and_then(|archive| archive.look(&document.locale.tag()));
    look.map(Some)
        .map_err(|errors| errors.or_at(Place::file(file.name())))
}

fn refusal(cause: impl std::fmt::Display) -> Errors {
    Diagnostic::error(format!("cannot use this Word template: {cause}"))
        .hint("save it again from Word as a \"Word Document (.docx)\", without a password")
        .into()
}

/// Our own elements go into it under the prefix `w`.
fn parse(text: &str) -> Result<roxmltree::Document<'_>> {
    let parsed = roxmltree::Document::parse(text).map_err(refusal)?;
    match parsed.root_element().lookup_namespace_uri(Some("w")) {
        Some(MAIN) => Ok(parsed),
        _ => Err(refusal("it is not in Word's usual format")),
    }
}

impl Archive {
    fn open(bytes: Vec<u8>) -> Result<Self> {
        let zip = ZipArchive::new(Cursor::new(bytes)).map_err(refusal)?;
        let mut archive = Self {
            zip,
            types: String::new(),
            unpacked: 0,
            kept: Package::default(),
        };
        archive.types = archive.text("[Content_Types].xml")?;
        Ok(archive)
    }

    fn bytes(&mut self, path: &str) -> Result<Vec<u8>> {
        let part = self
            .zip
            .by_name(path)
            .map_err(|_| refusal(format!("it lacks `{path}`")))?;
        let mut bytes = Vec::new();
        part.take(MOST_BYTES + 1 - self.unpacked)
            .read_to_end(&mut bytes)
            .map_err(refusal)?;
        self.unpacked += bytes.len() as u64;
        if self.unpacked > MOST_BYTES {
            return Err(refusal(format!(
                "it unpacks to more than {} MiB",
                MOST_BYTES >> 20
            )));
        }
        Ok(bytes)
    }

    fn text(&mut self, path: &str) -> Result<String> {
        Ok(encoding_rs::UTF_8.decode(&self.bytes(path)?).0.into_owned())
    }

    fn links(&mut self, part: &str) -> Result<Vec<Link>> {
        if self.zip.index_for_name(&links_path(part)).is_none() {
            return Ok(Vec::new());
        }
        let text = self.text(&links_path(part))?;
        let list = roxmltree::Document::parse(&text).map_err(refusal)?;
        let inner = list
            .root_element()
            .children()
            .filter(|own| own.attribute("TargetMode") != Some("External"));
        let links = inner.filter_map(|own| {
            Some(Link {
                id: own.attribute("Id")?.to_owned(),
                kind: own.attribute("Type")?.rsplit('/').next()?.to_owned(),
                path: join(folder_of(part), own.attribute("Target")?)
                    .trim_start_matches('/')
                    .to_owned(),
            })
        });
        Ok(links.collect())
    }

    /// Keeps a part, and all that it links to.
    fn keep(&mut self, part: &str) -> Result<()> {
        let mut waiting = vec![part.to_owned()];
        while let Some(path) = waiting.pop() {
            if !self.kept.0.contains_key(&path) {
                let content = (self.type_of(&path)?, self.bytes(&path)?);
                self.kept.0.insert(path.clone(), content);
                waiting.extend(self.keep_links(&path, &path)?);
            }
        }
        Ok(())
    }

    /// Keeps the links of `part` for the part `to`, and gives their targets.
    fn keep_links(&mut self, part: &str, to: &str) -> Result<Vec<String>> {
        if self.zip.index_for_name(&links_path(part)).is_some() {
            let list = self.bytes(&links_path(part))?;
            self.kept.0.insert(links_path(to), (String::new(), list));
        }
        Ok(self
            .links(part)?
            .into_iter()
            .map(|link| link.path)
            .collect())
    }

    fn type_of(&self, path: &str) -> Result<String> {
        let list = roxmltree::Document::parse(&self.types).map_err(refusal)?;
        let wanted = [
            ("PartName", format!("/{path}")),
            (
                "Extension",
                path.rsplit('.').next().unwrap_or_default().to_owned(),
            ),
        ];
        let entry = wanted.iter().find_map(|(key, value)| {
            list.descendants().find(|own| {
                own.attribute(*key)
                    .is_some_and(|own| own.eq_ignore_ascii_case(value))
            })
        });
        Ok(entry
            .and_then(|own| own.attribute("ContentType"))
            .unwrap_or("application/octet-stream")
            .to_owned())
    }

    /// The text of the first linked part of this kind.
    fn linked(&mut self, links: &[Link], kind: &str) -> Result<Option<String>> {
        let link = links.iter().find(|link| link.kind == kind);
        link.map(|link| self.text(&link.path)).transpose()
    }

    fn look(mut self, language: &str) -> Result<Look> {
        let main = self
            .links("")?
            .into_iter()
            .find(|link| link.kind == "officeDocument");
        let main = main.ok_or_else(|| refusal("it holds no document"))?.path;
        let (text, old) = (self.text(&main)?, self.links(&main)?);
        let (document, mut links, mut errors) =
            (parse(&text)?, Links::default(), Errors::default());
        let mut relink = |link: &Link| {
            errors.keep(self.keep(&link.path))?;
            let target = link
                .path
                .strip_prefix("word/")
                .map_or_else(|| format!("/{}", link.path), str::to_owned);
            Some(links.add(&link.kind, &target))
        };
        for link in old
            .iter()
            .filter(|link| matches!(link.kind.as_str(), "theme" | "fontTable"))
        {
            relink(link);
        }
        let section = Section::read(main_section(&document), &mut |id| {
            relink(old.iter().find(|link| link.id == id)?)
        });
        errors.finish()?;
        // The marks of a list can be pictures.
        for link in old.iter().filter(|link| link.kind == "numbering") {
            self.keep_links(&link.path, "word/numbering.xml")?
                .iter()
                .try_for_each(|path| self.keep(path))?;
        }
        let styles = self
            .linked(&old, "styles")?
            .ok_or_else(|| refusal("it has no styles"))?;
        let (numbering, settings) = (
            self.linked(&old, "numbering")?,
            self.linked(&old, "settings")?,
        );
        Ok(Look {
            package: self.kept,
            links,
            styles: Styles::new(&parse(&styles)?, language),
            numbering: Numbering::new(numbering.as_deref().map(parse).transpose()?.as_ref()),
            section,
            has_facing_pages: settings.is_some_and(|own| own.contains("<w:evenAndOddHeaders/>")),
        })
    }
}

/// The last that has a header or a footer, since a section without any has those of the one before.
fn main_section<'a>(document: &'a roxmltree::Document<'a>) -> roxmltree::Node<'a, 'a> {
    let sections = document.descendants().filter(|own| is(own, "sectPr"));
    let has_heads = |own: &roxmltree::Node<'_, '_>| {
        own.children()
            .any(|own| is(&own, "headerReference") || is(&own, "footerReference"))
    };
    sections.max_by_key(has_heads).unwrap_or(document.root())
}
