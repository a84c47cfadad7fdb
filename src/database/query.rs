//! A query in the dialect of some database. We cannot parse it, so only its quotes, comments and words are known.

use crate::book::digest;
use crate::diagnostic::{Diagnostic, Result};
use crate::values::{Parameters, Value, is_listed};

/// Words that change something. SQL Server needs no semicolon before them.
const CHANGING: &str =
    "insert update delete into drop alter create truncate grant revoke commit exec execute";
/// These are also functions.
const FUNCTIONS: &str = "insert truncate";
/// With any of these, some dialect ends a quote or a comment elsewhere than we do.
const UNCERTAIN: [&str; 8] = ["\\", "$", "[", "`", "#", "//", "q'", "\r"];
const HASH_LENGTH: usize = 16;

pub struct Query {
    pub text: String,
    /// With `?` for each parameter, and without a last semicolon.
    pub(super) for_odbc: String,
    /// In the order of the `?`.
    pub parameters: Vec<String>,
}

impl Query {
    /// An error unless it is one statement that only reads.
    pub fn read(text: &str) -> Result<Self> {
        let text = text.trim().to_owned();
        let (mut for_odbc, mut parameters, mut code) =
            (String::new(), Vec::new(), Vec::<&str>::new());
        let all = tokens(&text);
        for (index, &token) in all.iter().enumerate() {
            let follows_name =
                index > 0 && all[index - 1].ends_with(|c: char| is_in_word(c) || c == ']');
            match token.strip_prefix(':').filter(|name| {
                name.starts_with(|c: char| c.is_alphabetic() || c == '_') && !follows_name
            }) {
                Some(name) => {
                    parameters.push(name.to_owned());
                    for_odbc.push('?');
                }
                None if token == ";" => {}
                None => for_odbc += token,
            }
            code.extend((!token.trim().is_empty() && !is_comment(token)).then_some(token));
        }
        while code.pop_if(|last| *last == ";").is_some() {}
        let is_certain = !UNCERTAIN
            .iter()
            .any(|sign| text.to_lowercase().contains(sign))
            && !all
                .iter()
                .any(|token| is_comment(token) && token[2..].contains("/*"));
        let first = code
            .iter()
            .find(|token| **token != "(")
            .map(|word| word.to_lowercase());
        let fault = if !first.is_some_and(|word| is_listed(&word, "select with values")) {
            "this query does not begin with `select` or `with`".to_owned()
        } else if code.contains(&";") || (!is_certain && for_odbc.contains(';')) {
            "this query has a `;` before its end, and so may be several statements".to_owned()
        } else if let Some(word) = changing_word(&code) {
            format!("`{word}` could change the database")
        } else {
            return Ok(Self {
                text,
                for_odbc,
                parameters,
            });
        };
        let hint = "write one query that only reads; put a column of such a name between quotes, and pass a `;` as a parameter";
        Err(Diagnostic::error(fault).hint(hint).into())
    }

    /// In the order of the `?`.
    pub fn values(&self, known: &Parameters) -> Result<Vec<Value>> {
        let value = |name: &String| {
            let error = Diagnostic::error(format!("there is no parameter `{name}`"));
            let error = error.hint("declare it under [params] in book.toml; that of `for-each` cannot serve, as all editions share the file");
            known
                .get(name)
                .cloned()
                .ok_or_else(|| error.suggest(name, known.keys()).into())
        };
        self.parameters.iter().map(value).collect()
    }

    /// Stands for the query with these values. Comments and spacing are no part of it.
    pub fn digest(&self, values: &[Value]) -> String {
        let mut code = tokens(&self.for_odbc);
        code.retain(|token| !token.trim().is_empty() && !is_comment(token));
        let values = values.iter().map(|value| {
            value
                .text()
                .map_or_else(|| value.to_string(), |text| format!("'{text}"))
        });
        digest(format!(
            "{}\0{}",
            code.join(" "),
            Vec::from_iter(values).join("\0")
        ))[..HASH_LENGTH]
            .to_owned()
    }
}

fn changing_word<'a>(code: &[&'a str]) -> Option<&'a str> {
    let changes = |&index: &usize| {
        let word = code[index].to_lowercase();
        let is_call = code.get(index + 1) == Some(&"(") && is_listed(&word, FUNCTIONS);
        is_listed(&word, CHANGING)
            && !is_call
            && (index == 0 || ![".", "[", "`"].contains(&code[index - 1]))
    };
    (0..code.len()).find(changes).map(|index| code[index])
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

fn is_comment(token: &str) -> bool {
    token.starts_with("--") || token.starts_with("/*")
}

/// Words, quotes, comments, `:name`, `::` and single characters. Together they are the whole text.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let up_to = |opening: usize, end: &str| {
            text[opening..]
                .find(end)
                .map_or(text.len(), |at| opening + at + end.len())
        };
        let length = match first {
            '\'' | '"' => up_to(1, &text[..1]),
            '-' if text.starts_with("--") => up_to(2, "\n"),
            '/' if text.starts_with("/*") => up_to(2, "*/"),
            ':' if text.starts_with("::") => 2,
            _ if first == ':' || is_in_word(first) => {
                let rest = &text[first.len_utf8()..];
                text.len() - rest.trim_start_matches(is_in_word).len()
            }
            _ => first.len_utf8(),
        };
        tokens.push(&text[..length]);
        text = &text[length..];
    }
    tokens
}

#[cfg(test)]
mod tests {
    use super::Query;

    #[test]
    fn parameters_are_bound_but_casts_and_quotes_stay() {
        let query = Query::read("select a::text, ':b;', raw:c -- :d\nfrom t where y = :year and z in (:year,:é); -- end").unwrap();
        assert_eq!(
            query.for_odbc,
            "select a::text, ':b;', raw:c -- :d\nfrom t where y = ? and z in (?,?) -- end"
        );
        assert_eq!(query.parameters, ["year", "year", "é"]);
    }

    #[test]
    fn only_one_statement_that_reads_passes() {
        for text in [
            "",
            "delete from t",
            "select 1; select 2",
            "select 1 drop table t",
            "select * into copy from t",
            "with gone as (delete from t returning *) select * from gone",
            "select E'\\''; vacuum; --'",
            "select $$'$$; vacuum; --'",
        ] {
            assert!(Query::read(text).is_err(), "{text}");
        }
        for text in [
            "(select truncate(x, 1), t.update, \"delete\", 'drop' from t);",
            "/* a */ WITH a AS (SELECT 1) SELECT * FROM a",
        ] {
            assert!(Query::read(text).is_ok(), "{text}");
        }
    }

    #[test]
    fn the_digest_sees_values_but_not_spacing() {
        let digest = |text, value: f64| Query::read(text).unwrap().digest(&[value.into()]);
        assert_eq!(
            digest("select :a", 1.0),
            digest("select -- why\n  :a ;", 1.0)
        );
        assert_ne!(digest("select :a", 1.0), digest("select :a", 2.0));
        assert_ne!(digest("select 'a b'", 1.0), digest("select 'a  b'", 1.0));
    }
}
