//! Runs and composes the reports of a book. Those that share a protected file get one choice of hidden cells.
//!
//! What a report publishes can depend on what is hidden, as under `{% if … is hidden %}`. So the reports are written
//! with only the small counts hidden, the choice is made for what they publish, and they are written again, until they
//! publish no count that the choice has not seen.

use std::sync::Arc;

use rayon::prelude::*;

use super::composer::Composer;
use super::model::Document;
use super::variants;
use crate::blocks::api::Input;
use crate::book::Book;
use crate::diagnostic::{Diagnostic, Errors, Result, Severity, quoted_list};
use crate::disclosure::{
    self, Audit, Choice, DataFiles, Exempt, Ledger, Protection, exempt_counts,
};
use crate::run::{self, Computed, Earlier, Links, Resources};
use crate::source::Report;

/// Each round publishes more counts than the last. Books need two or three.
const MOST_ROUNDS: usize = 12;

/// A report with everything that was made from it.
pub struct Edition {
    pub report: Report,
    pub computed: Computed,
    pub document: Document,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Pages,
    /// Pages in which each number says what stands behind it.
    Review,
    /// Only the results of the blocks are wanted, so faults of the text do not count.
    Results,
    Audit,
}

/// A report, with the faults of its source.
pub struct Draft {
    pub report: Report,
    pub errors: Errors,
    /// One that is not wanted is run only if it shares protected data with one that is.
    pub is_wanted: bool,
}

#[derive(Default)]
pub struct Publication {
    /// Those that are wanted. They are sound only if no error comes with them.
    pub editions: Vec<Edition>,
    pub errors: Errors,
    /// Each with the ids of the reports that it covers.
    pub audits: Vec<(Vec<String>, Audit)>,
}

#[derive(Clone, Copy)]
pub struct Publisher<'a> {
    pub book: &'a Book,
    pub resources: Resources<'a>,
    pub purpose: Purpose,
}

/// What has become of one report, or of one of its editions.
struct Outcome {
    /// The index of its draft.
    draft: usize,
    edition: Edition,
    errors: Errors,
}

/// A report that is about to run.
struct Member {
    draft: usize,
    report: Report,
    /// For an edition, the results that it shares with the others.
    shared: Option<Arc<Computed>>,
}

impl<'a> Publisher<'a> {
    pub fn publish(self, mut drafts: Vec<Draft>) -> Publication {
        let reports = Vec::from_iter(drafts.iter().map(|draft| &draft.report));
        let links = reports
            .iter()
            .any(|report| report.rules.is_active())
            .then(|| Links::new(self.book, &reports));
        let mut sets = Vec::new();
        for set in links.as_ref().map_or_else(
            || vec![Vec::from_iter(0..reports.len())],
            |links| links.sets.clone(),
        ) {
            if set.iter().any(|&index| reports[index].rules.is_active()) {
                sets.push(set);
            } else {
                sets.extend(set.into_iter().map(|index| vec![index]));
            }
        }
        sets.retain(|set| set.iter().any(|&index| drafts[index].is_wanted));
        let of_sets: Vec<_> = sets
            .par_iter()
            .map(|set| self.of_set(set, &reports, links.as_ref()))
            .collect();

        let (mut publication, mut outcomes) = (Publication::default(), Vec::new());
        for (set, outcome) in sets.iter().zip(of_sets) {
            let Some((of_set, audit)) = publication.errors.keep(outcome) else {
                set.iter()
                    .for_each(|&index| publication.errors.push(drafts[index].errors.clone()));
                continue;
            };
            let ids = of_set.iter().map(|own| own.edition.report.id.clone());
            publication
                .audits
                .extend(audit.map(|audit| (ids.collect(), audit)));
            outcomes.extend(of_set);
        }
        outcomes.sort_by_key(|outcome| outcome.draft);
        for of_draft in outcomes.chunk_by_mut(|a, b| a.draft == b.draft) {
            let all = of_draft
                .iter_mut()
                .map(|own| (&own.edition.report, &mut own.errors));
            variants::name_in_messages(&mut Vec::from_iter(all));
        }
        for Outcome {
            draft,
            edition,
            errors: found,
        } in outcomes
        {
            let mut errors = std::mem::take(&mut drafts[draft].errors);
            errors.push(found);
            if drafts[draft].is_wanted && variants::is_chosen(&edition.report) {
                publication.errors.push(errors);
                publication.editions.push(edition);
            } else if self.purpose != Purpose::Results {
                publication
                    .errors
                    .push(of_unwanted(&edition.report, errors));
            }
        }
        publication
    }

    /// `set` has indices into `reports`.
    fn of_set(
        mut self,
        set: &[usize],
        reports: &[&Report],
        links: Option<&Links>,
    ) -> Result<(Vec<Outcome>, Option<Audit>)> {
        let links = links.filter(|_| set.iter().any(|&index| reports[index].rules.is_active()));
        self.resources.traces_rows |= links.is_some();
        let mut members = Vec::new();
        for &draft in set {
            members.extend(self.members(draft, reports[draft])?);
        }
        if let Some(links) = links {
            return self.protected(&members, links);
        }
        members.retain(|member| variants::is_chosen(&member.report));
        Ok((
            members
                .par_iter()
                .map(|member| self.unprotected(member))
                .collect(),
            None,
        ))
    }

    /// The report, or its editions.
    fn members(self, draft: usize, report: &Report) -> Result<Vec<Member>> {
        let (mut reports, mut shared) = (vec![report.clone()], None);
        if report.for_each.is_some() {
            let open = Protection::open(&report.rules).into();
            let (computed, mut errors) = self.compute(report, open, Earlier::None);
            reports = errors
                .keep(variants::editions(report, &computed))
                .ok_or(errors)?;
            shared = Some(Arc::new(computed));
        }
        let members = reports.into_iter().map(|report| Member {
            draft,
            report,
            shared: shared.clone(),
        });
        Ok(members.collect())
    }

    fn compute(
        self,
        report: &Report,
        protection: Arc<Protection>,
        earlier: Earlier<'_>,
    ) -> (Computed, Errors) {
        let mut errors = Errors::default();
        let computed = Computed::new(
            self.book,
            report,
            self.resources,
            protection,
            earlier,
            &mut errors,
        );
        (computed, errors)
    }

    /// With nothing hidden.
    fn first_run(self, member: &Member) -> (Computed, Errors) {
        let earlier = member
            .shared
            .as_deref()
            .map_or(Earlier::None, Earlier::Shared);
        self.compute(
            &member.report,
            Protection::open(&member.report.rules).into(),
            earlier,
        )
    }

    fn unprotected(self, member: &Member) -> Outcome {
        let (computed, mut errors) = self.first_run(member);
        let (document, found) = match self.purpose {
            Purpose::Results => Default::default(),
            _ => self.write(&member.report, &computed).into_document(),
        };
        errors.push(found);
        member.outcome(computed, document, errors)
    }

    fn protected(self, members: &[Member], links: &Links) -> Result<(Vec<Outcome>, Option<Audit>)> {
        let reports = &Vec::from_iter(members.iter().map(|member| &member.report))[..];
        let mut runs: Vec<_> = members.par_iter().map(|own| self.first_run(own)).collect();
        let files = links.learn(&Vec::from_iter(runs.iter().map(|(computed, _)| computed)));
        let exempt = Vec::from_iter(
            (0..reports.len())
                .map(|index| exempt_in(reports[index], &runs[index].0, &files[index])),
        );
        let (mut ledgers, mut choice) = (vec![Ledger::default(); reports.len()], Choice::default());
        for _ in 0..MOST_ROUNDS {
            let editions = editions_of(reports, &files, &exempt, &ledgers);
            let again = runs.par_iter().enumerate();
            runs = again
                .map(|(index, run)| {
                    self.compute(
                        reports[index],
                        choice.protection(index, &editions[index]),
                        Earlier::Round(&run.0),
                    )
                })
                .collect();
            let composers: Vec<_> = runs
                .par_iter()
                .zip(reports)
                .map(|(run, report)| self.write(report, &run.0))
                .collect();
            let mut has_news = false;
            for (ledger, (computed, _)) in ledgers.iter_mut().zip(&runs) {
                has_news |= ledger.update(computed.protection.take_ledger());
            }
            let editions = editions_of(reports, &files, &exempt, &ledgers);
            if has_news {
                choice = Choice::new(&editions)?;
                continue;
            }
            let documents: Vec<_> = composers
                .into_par_iter()
                .map(|composer| self.finish(composer))
                .collect();
            let mut outcomes = Vec::new();
            for (index, ((computed, mut errors), (document, found))) in
                runs.into_iter().zip(documents).enumerate()
            {
                errors.push(run::of_protection(&computed, &ledgers[index]));
                if exempt.iter().all(Exempt::is_empty) {
                    errors.0.extend(run::misspelt_exempt(&computed));
                }
                errors
                    .0
                    .extend(exposed(&choice, &editions, index, &computed));
                errors.push(found);
                outcomes.push(members[index].outcome(computed, document, errors));
            }
            return Ok((
                outcomes,
                (self.purpose == Purpose::Audit).then(|| Audit::new(&choice, &editions)),
            ));
        }
        let error = Diagnostic::error(
            "what the book publishes keeps changing with what [disclosure] hides",
        );
        Err(error
            .hint("use `is hidden` to change words, and not to pick other numbers to publish")
            .into())
    }

    fn write(self, report: &'a Report, computed: &'a Computed) -> Composer<'a> {
        Composer::write(self.book, report, computed, self.purpose == Purpose::Review)
    }

    fn finish(self, composer: Composer<'_>) -> (Document, Errors) {
        if self.purpose == Purpose::Results {
            Default::default()
        } else {
            composer.into_document()
        }
    }
}

impl Member {
    fn outcome(&self, computed: Computed, document: Document, errors: Errors) -> Outcome {
        Outcome {
            draft: self.draft,
            edition: Edition {
                report: self.report.clone(),
                computed,
                document,
            },
            errors,
        }
    }
}

fn editions_of<'a>(
    reports: &[&'a Report],
    files: &'a [Arc<DataFiles>],
    exempt: &'a [Exempt],
    ledgers: &'a [Ledger],
) -> Vec<disclosure::Edition<'a>> {
    let all = reports.iter().zip(files).zip(exempt).zip(ledgers);
    all.map(|(((report, files), exempt), ledger)| disclosure::Edition {
        rules: &report.rules,
        files,
        exempt,
        ledger,
    })
    .collect()
}

fn exempt_in(report: &Report, computed: &Computed, files: &DataFiles) -> Exempt {
    let results = computed.results().filter(|result| {
        !report.rules.exempt.is_empty() && result.block.kind.input != Input::Shown
    });
    results
        .flat_map(|result| result.tables())
        .flat_map(|(_, table)| exempt_counts(table, &report.rules, files))
        .collect()
}

/// A warning for each block of this report with small counts that no hiding protects.
fn exposed(
    choice: &Choice,
    editions: &[disclosure::Edition<'_>],
    report: usize,
    computed: &Computed,
) -> Vec<Diagnostic> {
    let counts = (0..choice.counts.len()).filter(|&count| choice.counts[count].doubt.is_exposed);
    let mut places = Vec::from_iter(
        counts.filter_map(|count| choice.places(count, editions).into_iter().next()),
    );
    places.retain(|(own, ..)| *own == report);
    places.sort_by(|a, b| a.1.block.cmp(&b.1.block));
    let mut warnings = Vec::new();
    for of_block in places.chunk_by(|a, b| a.1.block == b.1.block) {
        let rows = quoted_list(&Vec::from_iter(
            of_block.iter().map(|(_, place, _)| &*place.row),
        ));
        let warning = Diagnostic::warning(format!("readers may work out these hidden counts, whatever else is hidden: {rows}"))
            .hint("the table's total or an exempt count gives them away, or they are zeros for which the file has no row; merge their rows with others");
        warnings.extend(
            computed
                .get(&of_block[0].1.block)
                .map(|done| warning.at(&done.result.block.head)),
        );
    }
    warnings
}

/// Without all that a linked report publishes, the choice would not be that of the whole book.
fn of_unwanted(report: &Report, mut errors: Errors) -> Errors {
    errors.0.retain(|error| error.severity > Severity::Mismatch);
    if !errors.0.is_empty() {
        let message = format!(
            "the report `{}` shares protected data with the chosen ones, and has errors",
            report.id
        );
        errors.push(
            Diagnostic::error(message)
                .hint("mend it first: the same cells must be hidden in all of them"),
        );
    }
    errors
}
