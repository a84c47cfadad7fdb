//! The stack of every thread that works on a book.

/// Nested prose, formulas and the PDF's layout recurse, and Windows gives the main thread little stack.
/// The size is our own choice, and generous since only the part in use takes memory.
pub const STACK_SIZE: usize = 64 << 20;
