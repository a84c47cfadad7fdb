//! A `data` block whose file comes from a database.

use crate::blocks::api::Block;
use crate::book::{Files, folder_of, join};
use crate::database::Query;
use crate::diagnostic::{Diagnostic, Result};
use crate::import::pulled;
use crate::values::Parameters;

/// What `pull` is asked to do for one block.
pub struct Request {
    pub source: String,
    pub query: Query,
    /// Relative to the book.
    pub file: String,
}

impl Request {
    /// `None` for a block without a query.
    pub fn of(block: &Block) -> Result<Option<Self>> {
        let options = &block.options;
        if block.kind.name != "data" || !(options.given("source") || options.given("query")) {
            return Ok(None);
        }
        let (Some(source), Some(text)) = (options.get::<&str>("source"), options.get("query"))
        else {
            let error = Diagnostic::error("`source` and `query` go together").at(&block.head);
            return Err(error.hint("add the other, or remove both").into());
        };
        if source.is_empty()
            || !source
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "_-".contains(c))
        {
            // Without its place, since an excerpt could show a password.
            let error = Diagnostic::error("`source` must be a name, such as \"register\"");
            let hint =
                "a connection string belongs in the environment, as in `YEARBOOK_SOURCE_REGISTER`";
            return Err(error.at(&block.head).hint(hint).into());
        }
        let file = match options.list::<&str>("file")[..] {
            [one] if one.to_lowercase().ends_with(".csv") && !one.contains(['*', '?']) => one,
            _ => {
                let error = options.error(
                    "file",
                    "with `query`, `file` must be one name that ends in `.csv`",
                );
                return Err(error.hint("`yearbook pull` writes the result there").into());
            }
        };
        Ok(Some(Self {
            source: source.to_owned(),
            query: Query::read(text).map_err(|errors| errors.or_at(options.span("query")))?,
            file: join(folder_of(&block.head.file.name), file),
        }))
    }

    /// An error unless the file holds the result of this very query.
    pub fn check_current(&self, files: &Files, parameters: &Parameters) -> Result<()> {
        let digest = self.query.digest(&self.query.values(parameters)?);
        let fault = match files
            .optional("", &self.file)?
            .as_ref()
            .map(pulled::query_of)
            .transpose()?
        {
            Some(Some(own)) if own == digest => return Ok(()),
            Some(Some(_)) => "was pulled with another query, or with other parameters",
            Some(None) => "was not written by `yearbook pull`",
            None => "is missing",
        };
        Err(Diagnostic::error(format!("`{}` {fault}", self.file))
            .hint(
                "run `yearbook pull`; without access to the database, ask the author for the file",
            )
            .into())
    }
}
