//! The cases, plain or compressed.
//!
//! Compressed cases come as eight codes, each for one slot, followed by the slots that have no code. A `.zsav`
//! packs that again, in blocks of zlib.

use std::io::{self, BufRead, BufReader, Read, Take};

use flate2::bufread::ZlibDecoder;

use super::dictionary::Dictionary;
use super::input::{Input, Order, SYSTEM_MISSING, Slot};

const PLAIN: i32 = 0;
const ZLIB: i32 = 2;

const PADDING: u8 = 0;
const END: u8 = 252;
const AS_IT_IS: u8 = 253;
const SPACES: u8 = 254;
const MISSING: u8 = 255;

pub struct Cases<'a> {
    reader: Box<dyn BufRead + 'a>,
    order: Order,
    /// `None` if the cases are plain.
    bias: Option<f64>,
    /// The codes that are left, the next one last.
    codes: Vec<u8>,
}

impl<'a> Cases<'a> {
    /// No more than `limit` bytes are unpacked.
    pub fn new(
        mut input: Input<impl BufRead + 'a>,
        dictionary: &Dictionary,
        limit: u64,
    ) -> io::Result<Self> {
        let order = input.order;
        let reader: Box<dyn BufRead> = if dictionary.compression == ZLIB {
            // Where this header lies, where the list of blocks does, and how long that is.
            let [start, end, _] = [input.array()?, input.array()?, input.array::<8>()?]
                .map(|slot| order.number(&slot).to_bits());
            let packed = input
                .reader
                .take(end.saturating_sub(start).saturating_sub(24));
            Box::new(BufReader::new(Blocks {
                decoder: Some(ZlibDecoder::new(packed)),
                bytes_left: limit,
            }))
        } else {
            Box::new(input.reader)
        };
        let bias = (dictionary.compression != PLAIN).then_some(dictionary.bias);
        Ok(Self {
            reader,
            order,
            bias,
            codes: Vec::new(),
        })
    }

    /// Says whether there was a further case.
    pub fn next(&mut self, case: &mut [Slot]) -> io::Result<bool> {
        for (index, slot) in case.iter_mut().enumerate() {
            match self.slot()? {
                Some(read) => *slot = read,
                None if index == 0 => return Ok(false),
                None => return Err(io::ErrorKind::UnexpectedEof.into()),
            }
        }
        Ok(true)
    }

    fn slot(&mut self) -> io::Result<Option<Slot>> {
        let Some(bias) = self.bias else {
            return self.plain();
        };
        loop {
            return Ok(Some(match self.codes.pop() {
                None => match self.plain()? {
                    Some(codes) => {
                        self.codes.extend(codes.iter().rev());
                        continue;
                    }
                    None => return Ok(None),
                },
                Some(PADDING) => continue,
                Some(END) => return Ok(None),
                Some(AS_IT_IS) => self.plain()?.ok_or(io::ErrorKind::UnexpectedEof)?,
                Some(SPACES) => [b' '; 8],
                Some(MISSING) => self.order.slot(SYSTEM_MISSING),
                Some(code) => self.order.slot(f64::from(code) - bias),
            }));
        }
    }

    fn plain(&mut self) -> io::Result<Option<Slot>> {
        if self.reader.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let mut slot = Slot::default();
        self.reader.read_exact(&mut slot).map(|()| Some(slot))
    }
}

/// The blocks of zlib, unpacked one after another.
struct Blocks<R> {
    /// `None` after the last.
    decoder: Option<ZlibDecoder<Take<R>>>,
    bytes_left: u64,
}

impl<R: BufRead> Read for Blocks<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(mut decoder) = self.decoder.take() {
            let length = decoder.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                let too_large = || io::Error::other("it unpacks to more than the limit");
                self.bytes_left = self
                    .bytes_left
                    .checked_sub(length as u64)
                    .ok_or_else(too_large)?;
                self.decoder = Some(decoder);
                return Ok(length);
            }
            let mut rest = decoder.into_inner();
            self.decoder = (!rest.fill_buf()?.is_empty()).then(|| ZlibDecoder::new(rest));
        }
        Ok(0)
    }
}
