//! A band of ages.

/// The completed years `from..until`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct AgeBand {
    pub from: u32,
    /// The first age beyond the band, or [`AgeBand::OPEN`].
    pub until: u32,
}

impl AgeBand {
    /// The upper edge of a band that has none.
    pub const OPEN: u32 = u32::MAX;

    pub const fn new(from: u32, until: u32) -> Self {
        Self { from, until }
    }
}
