//! Numbers and runs of bytes, in the byte order of the file.

use std::io::{self, Read};

/// The value of a cell that has none.
pub const SYSTEM_MISSING: f64 = f64::MIN;

pub type Slot = [u8; 8];

#[derive(Clone, Copy)]
pub enum Order {
    Little,
    Big,
}

impl Order {
    pub fn number(self, bytes: &[u8]) -> f64 {
        match (bytes.first_chunk(), self) {
            (None, _) => f64::NAN,
            (Some(&slot), Self::Little) => f64::from_le_bytes(slot),
            (Some(&slot), Self::Big) => f64::from_be_bytes(slot),
        }
    }

    pub fn slot(self, number: f64) -> Slot {
        match self {
            Self::Little => number.to_le_bytes(),
            Self::Big => number.to_be_bytes(),
        }
    }
}

pub struct Input<R> {
    pub reader: R,
    pub order: Order,
}

impl<R: Read> Input<R> {
    pub fn new(reader: R) -> Self {
        Self {
            reader,
            order: Order::Little,
        }
    }

    pub fn array<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.reader.read_exact(&mut bytes).map(|()| bytes)
    }

    pub fn integer(&mut self) -> io::Result<i32> {
        let bytes = self.array()?;
        Ok(match self.order {
            Order::Little => i32::from_le_bytes(bytes),
            Order::Big => i32::from_be_bytes(bytes),
        })
    }

    pub fn count(&mut self) -> io::Result<usize> {
        usize::try_from(self.integer()?).map_err(|_| io::Error::other("it has a negative length"))
    }

    /// Takes no more memory than the file really has bytes.
    pub fn bytes(&mut self, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reader
            .by_ref()
            .take(length as u64)
            .read_to_end(&mut bytes)?;
        if bytes.len() < length {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        Ok(bytes)
    }

    /// Bytes that follow their own length.
    pub fn counted(&mut self) -> io::Result<Vec<u8>> {
        let length = self.count()?;
        self.bytes(length)
    }
}
