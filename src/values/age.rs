//! Age bands, read from the labels that statistical offices give them.

use crate::stats::standardise::AgeBand;

/// A greater number is a year or a code.
const OLDEST: u32 = 999;

impl AgeBand {
    /// The band that a label means, in any language that we read, as a Eurostat code or as a clear [`Interval`].
    pub fn parse(label: &str) -> Option<Self> {
        use Token::{Above, Below, Number, Or, Through};
        if let Some(interval) = Interval::read(label) {
            return interval.is_clear().then_some(interval.band);
        }
        let band = match tokens(label)?[..] {
            [Number(age)] => Self::new(age, age + 1),
            [Number(from), Number(last)] | [Number(from), Through, Number(last)] => {
                Self::new(from, last + 1)
            }
            [Token::From, Number(from), Through, Number(last)] => Self::new(from, last + 1),
            [Number(from), Through, Below, Number(until)]
            | [Number(from), Below, Number(until)] => Self::new(from, until),
            [Below, Number(until)] => Self::new(0, until),
            [Through, Number(last)] | [Below, Or, Number(last)] | [Number(last), Or, Below] => {
                Self::new(0, last + 1)
            }
            [Above, Number(last)] => Self::new(last + 1, Self::OPEN),
            [Token::From, Number(from)] | [Above, Or, Number(from)] => Self::new(from, Self::OPEN),
            [Number(from), Above | Through] | [Number(from), Or | Through, Above] => {
                Self::new(from, Self::OPEN)
            }
            _ => return None,
        };
        (band.from < band.until).then_some(band)
    }

    fn is_closed_range(self) -> bool {
        self.until != Self::OPEN && self.until > self.from + 1
    }
}

/// A label with brackets and whole breaks, as R's `cut` writes it: `[15,25)`, `(14,24]`, `(84,Inf]`.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    /// The whole numbers in it.
    band: AgeBand,
    is_left_open: bool,
}

impl Interval {
    pub fn read(label: &str) -> Option<Self> {
        let label = label.trim();
        let (lower, rest) = label.strip_prefix(['[', '('])?.split_once(',')?;
        let (upper, unit) = rest.split_once([']', ')'])?;
        let (is_left_open, is_right_closed) =
            (label.starts_with('('), rest[upper.len()..].starts_with(']'));
        let band = AgeBand::new(
            as_age(whole_break(lower)? + f64::from(is_left_open)),
            as_age(whole_break(upper)? + f64::from(is_right_closed)),
        );
        (band.from < band.until && tokens(unit)?.is_empty()).then_some(Self { band, is_left_open })
    }

    /// `(15,25]` is 16 to 25 if ages were whole years, but 15 to 24 if they had fractions. Breaks just below
    /// the multiples of five, as in `(14,24]`, are chosen only for whole years.
    pub fn is_clear(self) -> bool {
        let AgeBand { from, until } = self.band;
        match from {
            _ if !self.is_left_open => true,
            0 | 1 => until == 1 || (until != AgeBand::OPEN && until.is_multiple_of(5)),
            _ => from.is_multiple_of(5) && until > from + 1,
        }
    }

    /// Whether it opens with `(0,`, as the first band of `cut` does by default.
    pub fn leaves_out_infants(self) -> bool {
        self.is_left_open && self.band.from == 1
    }
}

fn whole_break(text: &str) -> Option<f64> {
    text.trim()
        .parse::<f64>()
        .ok()
        .filter(|&edge| edge == edge.floor())
}

fn as_age(edge: f64) -> u32 {
    if edge > f64::from(OLDEST) {
        AgeBand::OPEN
    } else {
        edge.max(0.0) as u32
    }
}

/// The bands of one column's labels, each read in the light of the others.
pub fn read_bands<S: AsRef<str>>(labels: &[S]) -> Vec<Option<AgeBand>> {
    let labels = labels.iter().map(S::as_ref);
    let plain = part_touching(
        labels
            .clone()
            .map(|label| AgeBand::parse(label).filter(|_| !says_over(label)))
            .collect(),
    );
    let last_end = plain
        .iter()
        .flatten()
        .map(|band| band.until)
        .filter(|&end| end != AgeBand::OPEN)
        .max();
    labels
        .zip(plain)
        .map(|(label, band)| band.or_else(|| Some(over(AgeBand::parse(label)?, last_end))))
        .collect()
}

fn says_over(label: &str) -> bool {
    matches!(
        tokens(label).as_deref(),
        Some([Token::Above, Token::Number(_)])
    )
}

/// "Over 85" takes in 85 where it follows "80-84", or "75-79" in data with a gap.
fn over(band: AgeBand, last_end: Option<u32>) -> AgeBand {
    let edge = band.from - 1;
    match last_end {
        Some(end)
            if end == edge || (end < edge && end.is_multiple_of(5) && edge.is_multiple_of(5)) =>
        {
            AgeBand::new(edge, AgeBand::OPEN)
        }
        _ => band,
    }
}

/// Where ranges touch ("0-5", "5-10"), their upper ends are exclusive. So is that of "0-1" before "1-4".
fn part_touching(mut bands: Vec<Option<AgeBand>>) -> Vec<Option<AgeBand>> {
    let starts: Vec<u32> = bands.iter().flatten().map(|band| band.from).collect();
    let ranges = bands.iter().flatten().filter(|band| band.is_closed_range());
    let some_adjoin = ranges
        .clone()
        .any(|band| starts.contains(&band.until) && band.from > 0);
    let all_touch = ranges.clone().any(|band| touches(band, &starts)) && !some_adjoin;
    let infants_apart = ranges.clone().any(|band| band.from == 1);
    for band in bands
        .iter_mut()
        .flatten()
        .filter(|band| band.is_closed_range())
    {
        if (all_touch && (touches(band, &starts) || band.from > 0))
            || (infants_apart && band.until == 2)
        {
            band.until -= 1;
        }
    }
    bands
}

fn touches(band: &AgeBand, starts: &[u32]) -> bool {
    starts.contains(&(band.until - 1))
}

fn may_be_lower_edge(band: &AgeBand) -> bool {
    (band.until == band.from + 1 || band.until == AgeBand::OPEN)
        && (band.from.is_multiple_of(5) || band.from == 1)
}

/// Reads single ages in steps of five or more (0, 1, 5, 10, …) as the lower edges of bands. The last is
/// open from 80 on, and otherwise as wide as the one before. `None` if the bands are not of that kind.
pub fn from_lower_edges(bands: &[Option<AgeBand>]) -> Option<Vec<Option<AgeBand>>> {
    let mut edges: Vec<u32> = bands.iter().flatten().map(|band| band.from).collect();
    edges.sort_unstable();
    edges.dedup();
    let &[.., before, last] = &edges[..] else {
        return None;
    };
    if last < 5 || !bands.iter().flatten().all(may_be_lower_edge) {
        return None;
    }
    let end = if last >= 80 {
        AgeBand::OPEN
    } else {
        2 * last - before
    };
    let mut widened = bands.to_vec();
    for band in widened.iter_mut().flatten() {
        let next = edges.iter().copied().find(|&edge| edge > band.from);
        band.until = next.unwrap_or(end).max(band.until);
    }
    Some(widened)
}

#[derive(Clone, Copy, PartialEq)]
enum Token {
    Number(u32),
    Through,
    From,
    Below,
    Above,
    Or,
}

/// Words by meaning; `None` marks those that add nothing. A label with any other word is not an age.
const WORDS: [(Option<Token>, &str); 6] = [
    (Some(Token::Through), "- ‐ ‑ ‒ – — − ≤ to bis à a tot tm le"),
    (Some(Token::From), "≥ ge from ab dès vanaf"),
    (
        Some(Token::Below),
        "< lt under below less younger unter jünger weniger moins meno sotto onder jonger minder",
    ),
    (
        Some(Token::Above),
        "+ > gt over above older more plus plussers inf über älter mehr oltre più piu ouder meer boven",
    ),
    (Some(Token::Or), "= and or und u oder et ou e ed o en of"),
    (
        None,
        "y yr yrs year years old age aged ages than up j jahr jahre jahren jährige jährig alter als von an ans \
         de anno anni di da fino jaar jr jarigen dan van met _ . , : / ( ) [ ]",
    ),
];

/// Whether these words or signs, before a number, mean the values below it.
pub fn means_below(words: &str) -> bool {
    tokens(words)
        .is_some_and(|tokens| matches!(tokens.first(), Some(Token::Below | Token::Through)))
}

fn tokens(label: &str) -> Option<Vec<Token>> {
    let label = spell_out(label.trim().to_lowercase());
    // `J45` is a diagnosis, but Eurostat writes `Y45` for an age.
    if matches!(label.as_bytes(), [b'a'..=b'x' | b'z', b'0'..=b'9', ..]) {
        return None;
    }
    let mut tokens = Vec::new();
    let mut rest = label.trim_start();
    while let Some(first) = rest.chars().next() {
        let end = rest
            .char_indices()
            .skip(1)
            .find(|&(_, c)| !continues_word(first, c))
            .map_or(rest.len(), |(at, _)| at);
        let word = &rest[..end];
        if first.is_ascii_digit() {
            tokens.push(Token::Number(
                word.parse().ok().filter(|&age| age <= OLDEST)?,
            ));
        } else {
            tokens.extend(
                WORDS
                    .iter()
                    .find(|(_, words)| words.split(' ').any(|known| known == word))?
                    .0,
            );
        }
        rest = rest[end..].trim_start();
    }
    tokens.dedup_by(|a, b| *a == Token::Through && *b == Token::Through);
    // Two bare numbers are a range only as "5_9" or "5..9"; "2.5" is a number.
    let is_range = !matches!(tokens[..], [Token::Number(_), Token::Number(_)])
        || label.contains('_')
        || label.contains("..");
    (is_range && !label.starts_with('-')).then_some(tokens)
}

fn continues_word(first: char, next: char) -> bool {
    if first.is_ascii_digit() {
        next.is_ascii_digit()
    } else {
        first.is_alphabetic() && next.is_alphabetic()
    }
}

/// Rewrites the phrases whose words mean something else alone.
fn spell_out(label: String) -> String {
    [
        ("tot en met", "-"),
        ("t/m", " tm "),
        ("d’", " "),
        ("and up", "+"),
        ("-jährig", " jährig"),
        ("-jarig", " jarig"),
        ("d'", " "),
    ]
    .iter()
    .fold(label, |label, (phrase, meaning)| {
        label.replace(phrase, meaning)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_are_read_by_meaning() {
        let meanings = [
            (
                0,
                1,
                "0|00|<1|< 1 year|under 1|unter 1 Jahr|Y_LT1|moins de 1 an|0 jaar|meno di 1 anno",
            ),
            (
                1,
                5,
                "01-04|1-4|1 to 4 years|1 bis unter 5 Jahre|[1,5)|Y1-4|1_4|de 1 à 4 ans|da 1 a 4 anni",
            ),
            (
                5,
                10,
                "5–9 Jahre|5 t/m 9 jaar|5 tot en met 9|5- bis 9-Jährige|Aged 5-9",
            ),
            (
                0,
                15,
                "<=14|t/m 14 jaar|≤14|bis 14|14 and under|up to 14|<15",
            ),
            (
                85,
                AgeBand::OPEN,
                "85+|85 and over|>=85|≥ 85|>84|85 Jahre und älter|85 ans et plus|85 e oltre",
            ),
            (
                85,
                AgeBand::OPEN,
                "85 jaar of ouder|Y_GE85|ab 85|85-|[85,Inf)|85 plus|85 and up|85 u. mehr",
            ),
        ];
        for (from, until, labels) in meanings {
            for label in labels.split('|') {
                assert_eq!(
                    AgeBand::parse(label),
                    Some(AgeBand::new(from, until)),
                    "{label}"
                );
            }
        }
        for label in [
            "",
            "total",
            "unknown",
            "0-6 months",
            "6-11 m",
            "0-27 d",
            "M18",
            "J45",
            "T1",
            "Q1",
            "9-5",
            "2.5",
            "<0",
            "2019",
            "-1",
        ] {
            assert_eq!(AgeBand::parse(label), None, "{label}");
        }
    }

    #[test]
    fn intervals_are_read_where_they_are_clear() {
        let meanings = [
            ("[0,15) [0,14] [-Inf,15) (-1,14] (-Inf,14]", "0-14"),
            ("(0,14] [1,15)", "1-14"),
            ("(-1,0] [0,1)", "0"),
            ("(14,24] [15,25) [15,25)years", "15-24"),
            ("(84,97] [85,97]", "85-97"),
            ("(84,Inf] [85,Inf] (84,1e+03]", "85+"),
        ];
        for (labels, meaning) in meanings {
            for label in labels.split(' ') {
                assert_eq!(
                    AgeBand::parse(label),
                    Some(AgeBand::parse(meaning).unwrap()),
                    "{label}"
                );
            }
        }
        for label in
            "(0,5] (15,25] (85,Inf] (0,1] (4,5] (-Inf,15] [18.5,25) [5,5) [0,6)months [NaN,5)"
                .split(' ')
        {
            assert_eq!(AgeBand::parse(label), None, "{label}");
        }
    }

    #[test]
    fn touching_ranges_end_before_their_second_number() {
        assert_eq!(
            read_bands(&["0 tot 5", "5 tot 10", "10 tot 15"]),
            read_bands(&["0-4", "5-9", "10-14"])
        );
        assert_eq!(
            read_bands(&["<5", "5-10", "10+"]),
            read_bands(&["0-4", "5-9", "10+"])
        );
    }

    #[test]
    fn loose_labels_take_their_edge_from_their_neighbour() {
        let expected = read_bands(&["0", "1-14", "15-64", "65+"]);
        assert_eq!(read_bands(&["0-1", "1-14", "15-64", "over 65"]), expected);
        assert_eq!(read_bands(&["0-1", "1-15", "15-65", ">65"]), expected);
        assert_eq!(read_bands(&["<1", "1-14", "15-64", ">64"]), expected);
        assert_eq!(read_bands(&["0", "1-14", "15-64", "65-plussers"]), expected);
        assert_eq!(read_bands(&["1-14", "over 65"]), [expected[1], expected[3]]);
        assert_eq!(
            read_bands(&["0-1", "2-65", ">65"]),
            read_bands(&["<2", "2-65", "66+"])
        );
    }

    #[test]
    fn ages_in_steps_are_lower_edges() {
        let widened = from_lower_edges(&read_bands(&["85", "0", "1", "5"]));
        assert_eq!(widened, Some(read_bands(&["85+", "0", "1-4", "5-84"])));
        assert_eq!(from_lower_edges(&read_bands(&["4", "5", "6"])), None);
    }
}
