//! Walking the XML parts of a zipped workbook, without holding them in memory.

use std::borrow::Cow;
use std::io::{BufReader, Cursor};

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;

pub type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// Names have no prefix. An empty element opens and closes.
pub enum Node<'a> {
    Open(&'a str, Attributes<'a>),
    Text(&'a str),
    Close(&'a str),
}

#[derive(Clone, Copy)]
pub struct Attributes<'a>(&'a BytesStart<'a>);

impl<'a> Attributes<'a> {
    /// The first with this name after any prefix.
    pub fn get(self, name: &str) -> Option<Cow<'a, str>> {
        let mut all = self.0.attributes();
        let found = all
            .with_checks(false)
            .flatten()
            .find(|own| own.key.local_name().as_ref() == name)?;
        found.normalized_value(XmlVersion::Implicit1_0).ok()
    }

    pub fn number(self, name: &str) -> Option<u32> {
        self.get(name)?.trim().parse().ok()
    }

    pub fn is(self, name: &str, value: &str) -> bool {
        self.get(name).is_some_and(|own| own == value)
    }

    pub fn is_true(self, name: &str) -> bool {
        self.get(name)
            .is_some_and(|own| own == "1" || own == "true")
    }
}

/// `None` if the part is damaged, or `visit` says so. A part that is absent has no nodes.
pub fn walk(
    archive: &mut Archive<'_>,
    part: &str,
    visit: &mut dyn FnMut(Node<'_>) -> Option<()>,
) -> Option<()> {
    let Some(index) = (0..archive.len()).find(|&index| is_named(archive, index, part)) else {
        return Some(());
    };
    let mut reader = Reader::from_reader(BufReader::new(archive.by_index(index).ok()?));
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().check_end_names = false;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).ok()? {
            Event::Start(start) => {
                visit(Node::Open(start.local_name().as_ref(), Attributes(&start)))?
            }
            Event::End(end) => visit(Node::Close(end.local_name().as_ref()))?,
            Event::Text(text) => visit(Node::Text(&text.xml10_content()))?,
            Event::CData(text) => visit(Node::Text(&text.xml10_content()))?,
            Event::GeneralRef(name) => match name.resolve_char_ref().ok()? {
                Some(letter) => visit(Node::Text(letter.encode_utf8(&mut [0; 4])))?,
                None => visit(Node::Text(resolve_predefined_entity(&name)?))?,
            },
            Event::Eof => return Some(()),
            _ => {}
        }
    }
}

fn is_named(archive: &mut Archive<'_>, index: usize, part: &str) -> bool {
    archive.by_index_raw(index).is_ok_and(|entry| {
        let name = String::from_utf8_lossy(entry.name_raw());
        name.replace('\\', "/").eq_ignore_ascii_case(part)
    })
}
