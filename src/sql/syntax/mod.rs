//! From the author's text to a syntax tree.

mod builder;
mod expressions;
mod parse;
mod statement;
mod tokens;
pub mod tree;
pub mod typos;
mod unparsed;

pub use statement::Statement;
pub use tokens::quoted;
pub use unparsed::REAL_DIVISION;
