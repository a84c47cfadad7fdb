//! The rules of small-number protection, as `book.toml` and front matter give them.

use crate::diagnostic::{Diagnostic, Errors, Result};
use crate::locale::Text;
use crate::options::{Key, Options, Type};
use crate::values::Value;

const THRESHOLD: Type = Type::Whole(0, 1_000_000);

pub const KEYS: &[Key] = &[
    Key::optional(
        "suppress-below",
        THRESHOLD,
        "Counts below this are hidden, with whatever reveals them.",
    ),
    Key::with_default(
        "keep-zero",
        Type::Boolean,
        "true",
        "Whether a count of zero is shown.",
    ),
    Key::with_default(
        "secondary",
        Type::Boolean,
        "true",
        "Whether further counts are hidden, so that no small one can be worked out.",
    ),
    Key::optional(
        "round-to",
        Type::Whole(1, 1_000_000),
        "Published counts are rounded to a multiple of this.",
    ),
    Key::optional(
        "rates-from",
        Type::Choice(&["exact", "rounded"]),
        "With `round-to`, the counts that rates are computed from.",
    ),
    Key::optional(
        "no-rate-below",
        THRESHOLD,
        "What is computed from fewer events is hidden. The count itself is not.",
    ),
    Key::optional(
        "unreliable-below",
        THRESHOLD,
        "What is computed from fewer events gets the `unreliable-marker`.",
    ),
    Key::optional(
        "exempt",
        Type::List(&Type::Value),
        "Units to which no rule applies, such as the nation.",
    ),
    Key::with_default("marker", Type::Text, "'[c]'", "Stands for a hidden value."),
    Key::with_default(
        "unreliable-marker",
        Type::Text,
        "'[u]'",
        "Follows an unreliable value.",
    ),
];

/// By default nothing is hidden or rounded.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Disclosure {
    pub suppress_below: Option<f64>,
    pub keep_zero: bool,
    pub secondary: bool,
    pub round_to: Option<f64>,
    pub has_rounded_rates: bool,
    pub no_rate_below: Option<f64>,
    pub unreliable_below: Option<f64>,
    pub exempt: Vec<Value>,
    pub marker: String,
    pub unreliable_marker: String,
    /// Whether the author has chosen between exact and rounded rates.
    names_rates: bool,
}

impl Disclosure {
    pub(super) fn read(options: &Options) -> Result<Self> {
        let rules = Self::unchecked(options)?;
        rules.check(options).map(|()| rules)
    }

    fn unchecked(options: &Options) -> Result<Self> {
        Ok(Self {
            suppress_below: options.get("suppress-below"),
            keep_zero: options.need("keep-zero")?,
            secondary: options.need("secondary")?,
            round_to: options.get("round-to"),
            has_rounded_rates: options.get("rates-from") == Some("rounded"),
            no_rate_below: options.get("no-rate-below"),
            unreliable_below: options.get("unreliable-below"),
            exempt: options.list("exempt"),
            marker: options.need("marker")?,
            unreliable_marker: options.need("unreliable-marker")?,
            names_rates: options.given("rates-from"),
        })
    }

    fn check(&self, options: &Options) -> Result<()> {
        if self.has_rounded_rates && self.round_to.is_none() {
            let error = options.error("rates-from", "no counts are rounded");
            return Err(error.hint("add `round-to`, or remove this key").into());
        }
        Ok(())
    }

    /// Rules that hide and round nothing.
    pub fn turned_off(&self) -> Self {
        Self {
            marker: self.marker.clone(),
            unreliable_marker: self.unreliable_marker.clone(),
            ..Self::default()
        }
    }

    /// These rules with those of a report's front matter, which may only be stricter.
    pub fn tightened(&self, options: &Options) -> Result<Self> {
        let (own, mut rules, mut errors) =
            (Self::unchecked(options)?, self.clone(), Errors::default());
        for key in KEYS
            .iter()
            .map(|key| key.name)
            .filter(|key| options.given(key))
        {
            // A book without rules leaves the report free.
            if !rules.tighten(key, &own) && self.is_active() {
                let error = options.error(
                    key,
                    format!("`{key}` is less strict here than in book.toml"),
                );
                errors.push(error.hint("a report can only tighten the rules; loosen those of the book, and tighten the other reports"));
            }
        }
        errors.finish()?;
        rules.check(options).map(|()| rules)
    }

    /// Takes `key` from `own`, and says whether that is at least as strict.
    fn tighten(&mut self, key: &str, own: &Self) -> bool {
        use std::mem::replace;

        match key {
            "suppress-below" => {
                replace(&mut self.suppress_below, own.suppress_below) <= own.suppress_below
            }
            "keep-zero" => replace(&mut self.keep_zero, own.keep_zero) >= own.keep_zero,
            "secondary" => replace(&mut self.secondary, own.secondary) <= own.secondary,
            "round-to" => replace(&mut self.round_to, own.round_to) <= own.round_to,
            "rates-from" => {
                self.names_rates = true;
                replace(&mut self.has_rounded_rates, own.has_rounded_rates) <= own.has_rounded_rates
            }
            "no-rate-below" => {
                replace(&mut self.no_rate_below, own.no_rate_below) <= own.no_rate_below
            }
            "unreliable-below" => {
                replace(&mut self.unreliable_below, own.unreliable_below) <= own.unreliable_below
            }
            "exempt" => {
                let earlier = replace(&mut self.exempt, own.exempt.clone());
                own.exempt.iter().all(|unit| earlier.contains(unit))
            }
            "marker" => {
                self.marker.clone_from(&own.marker);
                true
            }
            _ => {
                self.unreliable_marker.clone_from(&own.unreliable_marker);
                true
            }
        }
    }

    /// If rates undo the rounding, and the author has not said that they may. `options` are where `round-to` stands.
    pub fn warning(&self, options: &Options) -> Option<Diagnostic> {
        (options.given("round-to") && !self.names_rates).then(|| {
            Diagnostic::warning(
                "rates undo `round-to`: a rate times its population gives the exact count",
            )
            .at(options.span("round-to"))
            .hint("add `rates-from = \"rounded\"`, or `rates-from = \"exact\"` if that is meant")
        })
    }

    /// What the marker of a hidden cell means.
    pub fn hidden_note(&self) -> Text {
        let key = if self.secondary {
            "hidden-note-secondary"
        } else {
            "hidden-note"
        };
        Text::phrase(key).with("marker", self.marker.as_str())
    }

    /// What the marker of an unreliable value means.
    pub fn unreliable_note(&self) -> Option<Text> {
        let note = Text::phrase("unreliable-note").with("marker", self.unreliable_marker.as_str());
        Some(note.with("events", self.unreliable_below?))
    }

    pub fn is_active(&self) -> bool {
        [
            self.suppress_below,
            self.round_to,
            self.no_rate_below,
            self.unreliable_below,
        ]
        .iter()
        .any(Option::is_some)
    }

    pub fn is_small(&self, count: f64) -> bool {
        self.suppress_below
            .is_some_and(|threshold| count < threshold)
            && !(self.keep_zero && count == 0.0)
    }

    pub fn is_exempt(&self, unit: &Value) -> bool {
        self.exempt.iter().any(|exempt| exempt.names_same(unit))
    }

    pub fn rounded(&self, count: f64) -> f64 {
        self.round_to
            .map_or(count, |step| (count / step).round() * step)
    }

    /// The rules in one line, for the cache and the lock; empty if there are none.
    pub fn summary(&self) -> String {
        let exempt = Vec::from_iter(self.exempt.iter().map(Value::to_string));
        let parts = [
            self.suppress_below.map(|threshold| {
                format!(
                    "suppress-below = {threshold}, keep-zero = {}, marker = {}",
                    self.keep_zero, self.marker
                )
            }),
            self.round_to.map(|step| format!("round-to = {step}")),
            (self.suppress_below.is_some() && !self.secondary)
                .then(|| "secondary = false".to_owned()),
            self.has_rounded_rates
                .then(|| "rates-from = rounded".to_owned()),
            self.no_rate_below
                .map(|events| format!("no-rate-below = {events}")),
            self.unreliable_below.map(|events| {
                format!(
                    "unreliable-below = {events}, unreliable-marker = {}",
                    self.unreliable_marker
                )
            }),
            (self.is_active() && !exempt.is_empty())
                .then(|| format!("exempt = {}", exempt.join("; "))),
        ];
        Vec::from_iter(parts.into_iter().flatten()).join(", ")
    }
}
