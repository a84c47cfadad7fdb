//! Risk models, an outbreak model and a simulation study, at the size of a country's statistics.

use std::path::Path;

use crate::harness::{Book, Line, PROJECT, Result};
use crate::simulate::{self, Age};

const RISK_MODEL: &str = include_str!("../reports/risk-model.md");

pub fn risk_models() -> Result<Vec<Line>> {
    let million = simulate::admissions(1_000_000, 150, Age::Years)?;
    let book = Book::new("risk-model", RISK_MODEL, &[&million])?;
    let (yearbook, peer) = book.html_beside("risk-model.R")?;
    let mut lines = vec![Line {
        job: "Logistic model, a million admissions, 24 coefficients".into(),
        yearbook,
        peer: Some(peer),
        remark: format!("{} numbers agree", book.agrees("risk.units", 1, 1e-7)?),
    }];
    for (job, term, file) in [
        (
            "The same with a random intercept",
            " + (1 | hospital)",
            million,
        ),
        (
            "The same without it, and with no two ages alike",
            "",
            simulate::admissions(1_000_000, 150, Age::Exact)?,
        ),
        (
            "100,000 admissions, a term for each of 500 hospitals",
            " + hospital",
            simulate::admissions(100_000, 500, Age::Years)?,
        ),
    ] {
        let report = RISK_MODEL.replace("diagnosis", &format!("diagnosis{term}"));
        lines.push(Line::alone(
            job,
            Book::new("risk-model", &report, &[&file])?.html()?,
        ));
    }
    Ok(lines)
}

pub fn outbreaks() -> Result<Vec<Line>> {
    let mut lines = Vec::new();
    for overdispersion in ["true", "\"total\""] {
        let report = format!(
            "# Deaths\n\n```{{data}} weeks\nfile = 'data/weeks.csv'\n```\n\n\
             ```{{outbreak}} fit\ndata = 'weeks'\ntime = 'week'\nevents = 'deaths'\nseason = 52\n\
             overdispersion = {overdispersion}\ncaption = 'Deaths'\n```\n\n\
             ```{{claim}} done\nthat = 'fit.converged'\nsays = 'It converged.'\n```\n"
        );
        let book = Book::new("outbreak", &report, &[&simulate::weekly_deaths()?])?;
        let job =
            format!("`outbreak`, 208 weeks of 1,200 deaths, `overdispersion = {overdispersion}`");
        lines.push(Line::alone(&job, book.html()?));
    }
    Ok(lines)
}

pub fn simulation() -> Result<Vec<Line>> {
    let book = Book::new(
        "simulation",
        include_str!("../reports/simulation.md"),
        &[&Path::new(PROJECT).join("reports/data/cabg.csv")],
    )?;
    let job = "`simulate`, three funnels of 33 hospitals, 10,000 runs at each of two ratios";
    Ok(vec![Line::alone(job, book.html()?)])
}
