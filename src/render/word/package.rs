//! The ZIP archive of a Word file, with the types of its parts and the links between them.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::xml::{DECLARATION, RELATIONSHIPS};
use crate::diagnostic::{Diagnostic, Result};
use crate::escape;

/// By path: the content type and the bytes.
#[derive(Default)]
pub struct Package(pub BTreeMap<String, (String, Vec<u8>)>);

/// The links from one part.
#[derive(Clone, Default)]
pub struct Links(Vec<(String, String)>);

impl Package {
    /// A part in the folder `word`, whose type ends in `kind`.
    pub fn add(&mut self, name: &str, kind: &str, xml: String) {
        let kind =
            format!("application/vnd.openxmlformats-officedocument.wordprocessingml.{kind}+xml");
        self.0
            .insert(format!("word/{name}"), (kind, xml.into_bytes()));
    }

    pub fn add_links(&mut self, part: &str, links: &Links) {
        self.0
            .insert(links_path(part), (String::new(), links.xml().into_bytes()));
    }

    pub fn zipped(self) -> Result<Vec<u8>> {
        let mut types = format!(
            "{DECLARATION}<Types xmlns=\"http://schemas.openxmlformats.org/package/2006/content-types\">\
             <Default Extension=\"rels\" ContentType=\"application/vnd.openxmlformats-package.relationships+xml\"/>\
             <Default Extension=\"xml\" ContentType=\"application/xml\"/>"
        );
        for (path, (kind, _)) in self.0.iter().filter(|(_, (kind, _))| !kind.is_empty()) {
            let [path, kind] = [path, kind].map(|text| escape::markup(text));
            types += &format!("<Override PartName=\"/{path}\" ContentType=\"{kind}\"/>");
        }
        let first = (
            "[Content_Types].xml".to_owned(),
            (types + "</Types>").into_bytes(),
        );
        let parts = self.0.into_iter().map(|(path, (_, bytes))| (path, bytes));
        archive([first].into_iter().chain(parts)).map_err(|error| {
            Diagnostic::error(format!("cannot write the Word file: {error}")).into()
        })
    }
}

fn archive(parts: impl Iterator<Item = (String, Vec<u8>)>) -> zip::result::ZipResult<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default()
        .last_modified_time(zip::DateTime::default())
        .system(zip::System::Dos);
    for (path, bytes) in parts {
        archive.start_file(path, options)?;
        archive.write_all(&bytes)?;
    }
    Ok(archive.finish()?.into_inner())
}

/// Where the links of a part are listed.
pub fn links_path(part: &str) -> String {
    match part.rsplit_once('/') {
        Some((folder, name)) => format!("{folder}/_rels/{name}.rels"),
        None => format!("_rels/{part}.rels"),
    }
}

impl Links {
    /// Gives its id. `kind` is a whole address, or the last word of one of Office's own.
    pub fn add(&mut self, kind: &str, target: &str) -> String {
        let link = (kind.to_owned(), target.to_owned());
        let known = self.0.iter().position(|own| *own == link);
        self.0.extend(known.is_none().then_some(link));
        format!("rId{}", known.map_or(self.0.len(), |at| at + 1))
    }

    fn xml(&self) -> String {
        let mut xml = format!(
            "{DECLARATION}<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">"
        );
        for ((kind, target), number) in self.0.iter().zip(1..) {
            let mode = if kind == "hyperlink" {
                " TargetMode=\"External\""
            } else {
                ""
            };
            let kind = if kind.contains(':') {
                kind.clone()
            } else {
                format!("{RELATIONSHIPS}/{kind}")
            };
            let target = escape::markup(target);
            xml += &format!(
                "<Relationship Id=\"rId{number}\" Type=\"{kind}\" Target=\"{target}\"{mode}/>"
            );
        }
        xml + "</Relationships>"
    }
}
