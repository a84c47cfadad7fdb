//! All that Typst can see: the generated files, the templates and the book's own folder.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use typst::diag::{FileError, FileResult};
use typst::foundations::{Bytes, Datetime, Duration};
use typst::syntax::{FileId, RootedPath, Source, VirtualPath, VirtualRoot};
use typst::text::{Font, FontBook};
use typst::utils::LazyHash;
use typst::{Library, LibraryExt};

use super::fonts::Fonts;
use crate::book::{Book, Files, TEMPLATE_FOLDER};
use crate::diagnostic::{Errors, Result, SourceFile};
use crate::render::templates::Templates;

static LIBRARY: LazyLock<LazyHash<Library>> =
    LazyLock::new(|| LazyHash::new(Library::builder().build()));

pub fn prepare() {
    LazyLock::force(&LIBRARY);
}

pub struct World {
    main: Source,
    generated: BTreeMap<String, Bytes>,
    fonts: Fonts,
    font_book: LazyHash<FontBook>,
    templates: Templates,
    files: Arc<Files>,
    sources: Mutex<BTreeMap<String, Source>>,
    refusals: Mutex<Errors>,
}

impl World {
    pub fn new(
        book: &Book,
        templates: Templates,
        fonts: Fonts,
        generated: BTreeMap<String, Vec<u8>>,
    ) -> Self {
        let path = VirtualPath::new("/.generated/main.typ").expect("this is a valid path");
        Self {
            main: Source::new(
                RootedPath::new(VirtualRoot::Project, path).intern(),
                String::new(),
            ),
            generated: generated
                .into_iter()
                .map(|(name, bytes)| (name, Bytes::new(bytes)))
                .collect(),
            font_book: LazyHash::new(FontBook::from_fonts(&fonts.0)),
            fonts,
            templates,
            files: Arc::clone(&book.files),
            sources: Mutex::default(),
            refusals: Mutex::default(),
        }
    }

    /// What has not changed keeps its place, so that Typst can reuse its layout.
    pub fn set_main(&mut self, text: &str) {
        self.main.replace(text);
    }

    pub fn set_file(&mut self, path: String, bytes: Vec<u8>) {
        self.generated.insert(path, Bytes::new(bytes));
    }

    /// Why files could not be read, in our own words.
    pub fn refusals(&self) -> Errors {
        self.refusals
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    /// A Typst file that the author can open.
    pub fn template(&self, id: FileId) -> Option<Arc<SourceFile>> {
        if id == self.main.id() {
            return None;
        }
        self.text(id.get().vpath().get_without_slash()).ok()
    }

    fn text(&self, name: &str) -> Result<Arc<SourceFile>> {
        let template = name
            .strip_prefix(&format!("{TEMPLATE_FOLDER}/"))
            .map(|name| self.templates.source(name))
            .transpose()?;
        template
            .flatten()
            .map_or_else(|| self.files.find("", name)?.source(), Ok)
    }

    fn read<T>(&self, id: FileId, read: impl FnOnce(&str) -> Result<T>) -> FileResult<T> {
        if !matches!(id.get().root(), VirtualRoot::Project) {
            return Err(FileError::Other(Some(
                "packages cannot be used; copy the code into the book".into(),
            )));
        }
        read(id.get().vpath().get_without_slash()).map_err(|errors| {
            self.refusals
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push(errors);
            FileError::Other(None)
        })
    }
}

impl typst::World for World {
    fn library(&self) -> &LazyHash<Library> {
        &LIBRARY
    }

    fn book(&self) -> &LazyHash<FontBook> {
        &self.font_book
    }

    fn main(&self) -> FileId {
        self.main.id()
    }

    fn source(&self, id: FileId) -> FileResult<Source> {
        if id == self.main.id() {
            return Ok(self.main.clone());
        }
        self.read(id, |name| {
            let mut sources = self.sources.lock().unwrap_or_else(PoisonError::into_inner);
            if !sources.contains_key(name) {
                sources.insert(
                    name.to_owned(),
                    Source::new(id, self.text(name)?.text.clone()),
                );
            }
            Ok(sources[name].clone())
        })
    }

    fn file(&self, id: FileId) -> FileResult<Bytes> {
        self.read(id, |name| match self.generated.get(name) {
            Some(bytes) => Ok(bytes.clone()),
            None => Ok(Bytes::new(self.files.find("", name)?.bytes()?)),
        })
    }

    fn font(&self, index: usize) -> Option<Font> {
        self.fonts.0.get(index).cloned()
    }

    /// A template that could ask for the clock would give other bytes tomorrow.
    fn today(&self, _offset: Option<Duration>) -> Option<Datetime> {
        None
    }
}
