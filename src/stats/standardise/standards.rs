//! The built-in standard populations, and their fit to the age bands of a data set.

use crate::stats::standardise::AgeBand;

/// A published standard population.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    /// Eurostat's revision, to 95+.
    European2013,
    /// Waterhouse and others (1976), to 85+.
    European1976,
    /// The WHO world standard for 2000-2025 (Ahmad and others 2001), to 100+.
    Who,
    /// Segi's world standard as modified by Doll and others (1966), to 85+.
    Segi,
    /// The United States standard million of 2000, to 85+.
    Us2000,
}

/// A standard summed to the data's bands.
#[derive(Clone, Debug, PartialEq)]
pub struct Alignment {
    /// Strata without a gap from the data's youngest age to its oldest, with the standard's size of each.
    pub strata: Vec<(AgeBand, f64)>,
}

/// Why the bands of a data set do not fit a standard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misfit {
    /// Two different bands share an age.
    Overlap(AgeBand, AgeBand),
    /// The band begins or ends inside one of the standard's.
    Edge(AgeBand),
}

impl Standard {
    /// The bands and their sizes, as published.
    pub fn bands(self) -> Vec<(AgeBand, f64)> {
        let (infants, sizes): (Option<u32>, &[u32]) = match self {
            Self::European2013 => (
                Some(1000),
                &[
                    4000, 5500, 5500, 5500, 6000, 6000, 6500, 7000, 7000, 7000, 7000, 6500, 6000,
                    5500, 5000, 4000, 2500, 1500, 800, 200,
                ],
            ),
            Self::European1976 => (
                Some(1600),
                &[
                    6400, 7000, 7000, 7000, 7000, 7000, 7000, 7000, 7000, 7000, 7000, 6000, 5000,
                    4000, 3000, 2000, 1000, 1000,
                ],
            ),
            Self::Who => (
                None,
                &[
                    8860, 8690, 8600, 8470, 8220, 7930, 7610, 7150, 6590, 6040, 5370, 4550, 3720,
                    2960, 2210, 1520, 910, 440, 150, 40, 5,
                ],
            ),
            Self::Segi => (
                Some(2400),
                &[
                    9600, 10000, 9000, 9000, 8000, 8000, 6000, 6000, 6000, 6000, 5000, 4000, 4000,
                    3000, 2000, 1000, 500, 500,
                ],
            ),
            Self::Us2000 => (
                Some(13818),
                &[
                    55317, 72533, 73032, 72169, 66478, 64529, 71044, 80762, 81851, 72118, 62716,
                    48454, 38793, 34264, 31773, 26999, 17842, 15508,
                ],
            ),
        };
        let mut bands: Vec<_> = infants
            .iter()
            .map(|&size| (AgeBand::new(0, 1), f64::from(size)))
            .collect();
        for (&size, step) in sizes.iter().zip(1..) {
            let from = bands.last().map_or(0, |(band, _)| band.until);
            let until = if step as usize == sizes.len() {
                AgeBand::OPEN
            } else {
                5 * step
            };
            bands.push((AgeBand::new(from, until), f64::from(size)));
        }
        bands
    }

    /// Sums the standard where the data's bands are wider, and pools those where they are narrower.
    pub fn align(self, bands: &[AgeBand]) -> Result<Alignment, Misfit> {
        let mut bands = bands.to_vec();
        bands.sort_unstable();
        bands.dedup();
        if let Some(pair) = bands.windows(2).find(|pair| pair[0].until > pair[1].from) {
            return Err(Misfit::Overlap(pair[0], pair[1]));
        }
        let standard = self.bands();
        let mut spans: Vec<AgeBand> = Vec::new();
        for (position, &band) in bands.iter().enumerate() {
            let span = enclosing_span(&standard, band);
            // An edge inside one of the standard's bands is fine where the data go on beyond it. Among
            // single years, some may just have nobody.
            let is_pooled = is_one_band(&standard, span);

            let starts_well = band.from == span.from
                || (is_pooled && goes_on(band, span, bands[..position].last()));
            let ends_well = band.until == span.until
                || span.until == AgeBand::OPEN
                || (is_pooled && goes_on(band, span, bands.get(position + 1)));
            if !(starts_well && ends_well) {
                return Err(Misfit::Edge(band));
            }
            match spans.last() {
                Some(last) if last.until > span.from => continue,
                Some(last) if last.until < span.from => {
                    spans.push(AgeBand::new(last.until, span.from))
                }
                _ => {}
            }
            spans.push(span);
        }

        Ok(Alignment {
            strata: spans
                .into_iter()
                .map(|span| (span, population_of(&standard, span)))
                .collect(),
        })
    }
}

impl Alignment {
    /// The stratum that holds one of the data's bands.
    pub fn stratum_of(&self, band: AgeBand) -> Option<usize> {
        self.strata
            .iter()
            .position(|(span, _)| overlap(*span, band))
    }
}

fn overlap(a: AgeBand, b: AgeBand) -> bool {
    a.from < b.until && b.from < a.until
}

/// The shortest run of the standard's bands that covers `band`.
fn enclosing_span(standard: &[(AgeBand, f64)], band: AgeBand) -> AgeBand {
    let touched = standard.iter().filter(|(other, _)| overlap(*other, band));
    touched.fold(band, |span, (other, _)| {
        AgeBand::new(span.from.min(other.from), span.until.max(other.until))
    })
}

fn is_one_band(standard: &[(AgeBand, f64)], span: AgeBand) -> bool {
    standard.iter().any(|(band, _)| *band == span)
}

/// Whether the data go on within `span`, from `band` into its `neighbour`.
fn goes_on(band: AgeBand, span: AgeBand, neighbour: Option<&AgeBand>) -> bool {
    neighbour.is_some_and(|&other| band.until == band.from + 1 || overlap(other, span))
}

fn population_of(standard: &[(AgeBand, f64)], span: AgeBand) -> f64 {
    standard
        .iter()
        .filter(|(band, _)| overlap(*band, span))
        .map(|(_, people)| people)
        .sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn align(standard: Standard, labels: &str) -> Result<Vec<f64>, Misfit> {
        let bands: Vec<AgeBand> = labels.split(' ').filter_map(AgeBand::parse).collect();
        Ok(standard
            .align(&bands)?
            .strata
            .iter()
            .map(|stratum| stratum.1)
            .collect())
    }

    #[test]
    fn standards_have_their_published_totals() {
        use Standard::*;
        let totals =
            [European2013, European1976, Who, Segi, Us2000].map(|standard| align(standard, "0+"));
        assert_eq!(
            totals,
            [1e5, 1e5, 100_035.0, 1e5, 1e6].map(|total| Ok(vec![total]))
        );
    }

    #[test]
    fn wider_bands_sum_the_standard_and_narrower_ones_are_pooled() {
        assert_eq!(
            align(Standard::European2013, "70+ <40 40-59 60-69"),
            Ok(vec![47000.0, 27500.0, 11500.0, 14000.0])
        );
        assert_eq!(
            align(Standard::Segi, "80-84 85-89 90-94 95+"),
            Ok(vec![500.0, 500.0])
        );
        assert_eq!(
            align(Standard::Who, "0 1-4 5 6 7 8 9"),
            Ok(vec![8860.0, 8690.0])
        );
    }

    #[test]
    fn a_gap_stays_a_stratum_and_foreign_edges_are_refused() {
        assert_eq!(
            align(Standard::Segi, "0-4 10-14"),
            Ok(vec![12000.0, 10000.0, 9000.0])
        );
        assert_eq!(
            align(Standard::Who, "0-17 18-64 65+"),
            Err(Misfit::Edge(AgeBand::new(0, 18)))
        );
        assert_eq!(
            align(Standard::Who, "18-19 20+"),
            Err(Misfit::Edge(AgeBand::new(18, 20)))
        );
        assert_eq!(
            align(Standard::Who, "0-14 18-19 20+"),
            Err(Misfit::Edge(AgeBand::new(18, 20)))
        );
        assert!(matches!(
            align(Standard::Who, "0-4 5-9 0-9"),
            Err(Misfit::Overlap(..))
        ));
    }
}
