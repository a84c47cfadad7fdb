//! The looks of the sheets in an xls file of Excel 97 or later, read from its records.
//!
//! A record is a type, a length and a body. The numbers here are those of Microsoft's [MS-XLS].

use std::collections::HashMap;
use std::io::{Cursor, Read};
use std::rc::Rc;

use super::bytes::{long, short};
use super::looks::Looks;
use super::number_format::NumberFormat;
use super::runs::Runs;

const BEGIN: u16 = 0x0809;
const END: u16 = 0x000a;
const CONTINUE: u16 = 0x003c;
const SHEET: u16 = 0x0085;
const FONT: u16 = 0x0031;
const FORMAT: u16 = 0x041e;
const CELL_STYLE: u16 = 0x00e0;
const SHARED_TEXTS: u16 = 0x00fc;
const ROW: u16 = 0x0208;
const COLUMNS: u16 = 0x007d;
const SHARED_TEXT_CELL: u16 = 0x00fd;
/// A number, a short number, and a formula.
const NUMBER_CELLS: [u16; 3] = [0x0203, 0x027e, 0x0006];
const SHORT_NUMBER_CELLS: u16 = 0x00bd;
const EXCEL_97: u16 = 0x0600;

#[derive(Default)]
pub struct Records {
    stream: Vec<u8>,
    /// Where each sheet begins, by its name.
    sheets: HashMap<String, usize>,
    formats_of_styles: Vec<Option<Rc<NumberFormat>>>,
    marked: HashMap<usize, String>,
}

impl Records {
    /// Older files have no looks that we read.
    pub fn open(bytes: &[u8]) -> Self {
        let mut stream = Vec::new();
        let file = cfb::CompoundFile::open(Cursor::new(bytes));
        let read = file.and_then(|mut file| {
            file.open_stream("/Workbook")?
                .take(bytes.len() as u64)
                .read_to_end(&mut stream)
        });
        let mut all = Self::default();
        if read.is_ok() && short(&stream, 4) == Some(EXCEL_97) {
            all.read_globals(&stream);
            all.stream = stream;
        }
        all
    }

    fn read_globals(&mut self, stream: &[u8]) -> Option<()> {
        let (mut is_raised, mut formats) = (Vec::new(), HashMap::new());
        let mut rest = records(stream)
            .take_while(|&(kind, _)| kind != END)
            .peekable();
        while let Some((kind, body)) = rest.next() {
            match kind {
                SHEET => {
                    let name = Texts::of(&[body.get(7..)?]).plain(usize::from(*body.get(6)?))?;
                    self.sheets.insert(name, long(body, 0)?);
                }
                FONT => {
                    // There is no font with the number 4.
                    is_raised.extend((is_raised.len() == 4).then_some(false));
                    is_raised.push(short(body, 8) == Some(1));
                }
                FORMAT => {
                    let code = Texts::of(&[body.get(4..)?]).plain(short(body, 2)?.into());
                    formats.insert(
                        short(body, 0),
                        NumberFormat::read(&code.unwrap_or_default()).map(Rc::new),
                    );
                }
                CELL_STYLE => self
                    .formats_of_styles
                    .push(formats.get(&short(body, 2)).cloned().flatten()),
                SHARED_TEXTS => {
                    let mut bodies = vec![body.get(8..)?];
                    bodies.extend(
                        std::iter::from_fn(|| rest.next_if(|&(kind, _)| kind == CONTINUE))
                            .map(|(_, body)| body),
                    );
                    let mut texts = Texts::of(&bodies);
                    let all = std::iter::from_fn(|| texts.rich(&is_raised)).enumerate();
                    self.marked
                        .extend(all.filter_map(|(number, runs)| Some((number, runs.marked()?))));
                }
                _ => {}
            }
        }
        Some(())
    }

    pub fn looks(&self, sheet: &str) -> Looks {
        let (mut looks, mut depth) = (Looks::default(), 0);
        let start = self
            .sheets
            .get(sheet)
            .and_then(|&start| self.stream.get(start..));
        for (kind, body) in records(start.unwrap_or_default()) {
            // A chart has records of its own within those of its sheet.
            match kind {
                BEGIN => depth += 1,
                END if depth <= 1 => break,
                END => depth -= 1,
                _ if depth == 1 => drop(self.add(kind, body, &mut looks)),
                _ => {}
            }
        }
        looks
    }

    fn add(&self, kind: u16, body: &[u8], looks: &mut Looks) -> Option<()> {
        let (first, second) = (u32::from(short(body, 0)?), u32::from(short(body, 2)?));
        let styles = match kind {
            SHORT_NUMBER_CELLS => body.get(4..)?,
            _ if NUMBER_CELLS.contains(&kind) => body.get(4..10)?,
            _ => &[],
        };
        for (cell, column) in styles.chunks_exact(6).zip(second..) {
            let format = self.formats_of_styles.get(usize::from(short(cell, 0)?));
            looks.formats.extend(
                format
                    .cloned()
                    .flatten()
                    .map(|format| ((first, column), format)),
            );
        }
        match kind {
            ROW if short(body, 12)? & 0x20 != 0 => looks.hidden_rows.push(first..=first),
            COLUMNS if short(body, 8)? & 1 != 0 => looks.hidden_columns.push(first..=second),
            SHARED_TEXT_CELL => drop(
                looks
                    .marked
                    .insert((first, second), self.marked.get(&long(body, 6)?)?.clone()),
            ),
            _ => {}
        }
        Some(())
    }
}

fn records(mut stream: &[u8]) -> impl Iterator<Item = (u16, &[u8])> {
    std::iter::from_fn(move || {
        let head = stream.split_off(..4)?;
        Some((
            short(head, 0)?,
            stream.split_off(..usize::from(short(head, 2)?))?,
        ))
    })
}

/// Texts that may run on from one record into the next.
struct Texts<'a> {
    current: &'a [u8],
    later: &'a [&'a [u8]],
}

impl<'a> Texts<'a> {
    const IS_WIDE: u8 = 1;
    const HAS_PHONETICS: u8 = 4;
    const HAS_RUNS: u8 = 8;

    fn of(bodies: &'a [&'a [u8]]) -> Self {
        Self {
            current: &[],
            later: bodies,
        }
    }

    fn byte(&mut self) -> Option<u8> {
        while self.current.is_empty() {
            self.current = self.later.split_off_first()?;
        }
        self.current.split_off_first().copied()
    }

    fn short(&mut self) -> Option<u16> {
        Some(u16::from_le_bytes([self.byte()?, self.byte()?]))
    }

    fn units(&mut self, length: usize, mut flags: u8) -> Option<Vec<u16>> {
        let mut units = Vec::new();
        for _ in 0..length {
            // A further record says anew how wide the characters are.
            if self.current.is_empty() {
                flags = self.byte()?;
            }
            units.push(if flags & Self::IS_WIDE == 0 {
                self.byte()?.into()
            } else {
                self.short()?
            });
        }
        Some(units)
    }

    fn plain(&mut self, length: usize) -> Option<String> {
        let flags = self.byte()?;
        Some(String::from_utf16_lossy(&self.units(length, flags)?))
    }

    /// `is_raised` says so of each font.
    fn rich(&mut self, is_raised: &[bool]) -> Option<Runs> {
        let (length, flags) = (self.short()?, self.byte()?);
        let changes = if flags & Self::HAS_RUNS == 0 {
            0
        } else {
            self.short()?
        };
        let phonetics = match flags & Self::HAS_PHONETICS {
            0 => 0,
            _ => u32::from(self.short()?) | u32::from(self.short()?) << 16,
        };
        let units = self.units(length.into(), flags)?;
        let (mut runs, mut start, mut raised) = (Runs::default(), 0, false);
        for _ in 0..changes {
            let end = usize::from(self.short()?).clamp(start, units.len());
            runs.push(&String::from_utf16_lossy(&units[start..end]), raised);
            (start, raised) = (
                end,
                is_raised.get(usize::from(self.short()?)) == Some(&true),
            );
        }
        runs.push(&String::from_utf16_lossy(&units[start..]), raised);
        (0..phonetics).try_for_each(|_| self.byte().map(drop))?;
        Some(runs)
    }
}
