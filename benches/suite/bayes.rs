//! The Bayesian models: effective draws per second on real data, and large simulated fits.

use std::path::{Path, PathBuf};

use rand::RngExt;
use rand_distr::{Binomial, Distribution, LogNormal, Poisson};

use crate::harness::{Book, Line, PROJECT, Result};
use crate::simulate::file;

const COUNTIES: &str = r#"
```{areas} map
file = "data/nc-counties.geojson"
id = "county"
```
```{data} sids
file = "data/nc-sids.csv"
```
```{sql} counts
select county, deaths, nonwhite_births / births as nonwhite,
  births * sum(deaths) over () / sum(births) over () as expected
from sids where period = 1974
```
```{bym} fit
data = "counts"
unit = "county"
areas = "map"
events = "deaths"
expected = "expected"
fixed = "nonwhite"
```
"#;

const LINKED: &str = "```{data} links\nfile = 'data/links.csv'\n```\n\
                      ```{areas} map\nedges = 'links'\ndata = 'counts'\nid = 'area'\n```\n";
/// Fails the build unless the fit has converged, and prints its effective sample size between two marks.
const VERDICT: &str = "```{claim} done\nthat = 'fit.converged'\nsays = 'It converged.'\n```\n\n\
                       ESS {{ fit.min_ess | int | plain }} ESS\n";
const APC: &str = "age = 'age'\nperiod = 'period'\npopulation = 'person_years'";
const AREAS: &str = "unit = 'area'\nareas = 'map'";

pub fn run() -> Result<Vec<Line>> {
    let example = |name: &str| Path::new(PROJECT).join("reports/data").join(name);
    let lattice = |stencil: &str| {
        let effect =
            format!("{{ prior = 'lattice', on = ['x', 'y'], cell = 1, stencil = '{stencil}' }}");
        let keys =
            format!("family = 'binomial'\nprecision-prior = [1, 0.1]\neffects.surface = {effect}");
        model(
            &format!("Lattice of 60 by 102, 800 points, `{stencil}`"),
            "bayes",
            &keys,
            &[points()?],
        )
    };
    let interaction = format!("{APC}\n{AREAS}\nfamily = 'binomial'\ninteraction = {{ type = 4 }}");
    Ok(vec![
        time(
            "BYM, 100 counties",
            COUNTIES,
            &[example("nc-counties.geojson"), example("nc-sids.csv")],
        )?,
        model(
            "First-order APC, 110 cells",
            "apc",
            &format!("{APC}\nnoise = false"),
            &[example("lung-denmark.csv")],
        )?,
        model(
            "BYM, 3,000 areas",
            "bym",
            &format!("{AREAS}\nexpected = 'expected'"),
            &[areas()?, links(50, 60)?],
        )?,
        lattice("first-order")?,
        lattice("twelve")?,
        model(
            "APC, 13 ages, 15 years, 30 areas, type 4, noise",
            "apc",
            &interaction,
            &[register()?, links(5, 6)?],
        )?,
    ])
}

/// Times a block on the first of `files`; a second holds the links of its areas.
fn model(job: &str, kind: &str, keys: &str, files: &[PathBuf]) -> Result<Line> {
    let name = files[0]
        .file_name()
        .ok_or("no file name")?
        .to_string_lossy();
    let map = if files.len() > 1 { LINKED } else { "" };
    let counts = format!("```{{data}} counts\nfile = 'data/{name}'\n```\n");
    time(
        job,
        &format!(
            "{counts}{map}```{{{kind}}} fit\ndata = 'counts'\nevents = 'cases'\n{keys}\n```\n"
        ),
        files,
    )
}

fn time(job: &str, blocks: &str, files: &[PathBuf]) -> Result<Line> {
    let markdown = format!("# Fit\n\n{blocks}\n{VERDICT}");
    let book = Book::new(
        "bayes",
        &markdown,
        &files.iter().map(PathBuf::as_path).collect::<Vec<_>>(),
    )?;
    let measure = book.html()?;
    let page = std::fs::read_to_string(book.folder.join("book/report/index.html"))?;
    let ess: f64 = page
        .split("ESS")
        .nth(1)
        .ok_or("the page gives no ESS")?
        .trim()
        .parse()?;
    let remark = format!(
        "smallest ESS {ess:.0}, {:.0} per second",
        ess / measure.seconds
    );
    Ok(Line {
        remark,
        ..Line::alone(job, measure)
    })
}

/// A grid in which an inner area has six neighbours, as is usual on real maps.
fn links(columns: usize, rows: usize) -> Result<PathBuf> {
    file(&format!("grid-{columns}-{rows}"), "links.csv", |out, _| {
        writeln!(out, "from,to")?;
        for (x, y) in (0..columns).flat_map(|x| (0..rows).map(move |y| (x, y))) {
            for (a, b) in [(x + 1, y), (x, y + 1), (x + 1, y + 1)]
                .into_iter()
                .filter(|&(a, b)| a < columns && b < rows)
            {
                writeln!(out, "{},{}", x * rows + y, a * rows + b)?;
            }
        }
        Ok(())
    })
}

/// A smooth surface between −1 and 1.
fn hills(x: usize, y: usize) -> f64 {
    ((x as f64 / 8.0).sin() + (y as f64 / 12.0).cos()) / 2.0
}

fn areas() -> Result<PathBuf> {
    file("bayes", "areas.csv", |out, rng| {
        writeln!(out, "area,cases,expected")?;
        for area in 0..3000 {
            let expected = LogNormal::new(2.0, 0.8)?.sample(rng);
            let ratio = LogNormal::new(0.6 * hills(area / 60, area % 60), 0.15)?.sample(rng);
            let cases: f64 = Poisson::new(expected * ratio)?.sample(rng);
            writeln!(out, "{area},{cases},{expected:.3}")?;
        }
        Ok(())
    })
}

/// The first two points are corners, which fixes the size of the lattice.
fn points() -> Result<PathBuf> {
    file("bayes", "points.csv", |out, rng| {
        writeln!(out, "x,y,cases\n0,0,0\n59,101,0")?;
        for _ in 2..800 {
            let (x, y) = (rng.random_range(0..60), rng.random_range(0..102));
            writeln!(
                out,
                "{x},{y},{}",
                u8::from(rng.random_bool(0.4 + 0.3 * hills(x, y)))
            )?;
        }
        Ok(())
    })
}

fn register() -> Result<PathBuf> {
    file("bayes", "register.csv", |out, rng| {
        writeln!(out, "area,age,period,cases,person_years")?;
        for (area, age, year) in
            (0..30 * 13 * 15).map(|cell| (cell / 195, cell / 15 % 13, cell % 15))
        {
            let regional = 0.3 * hills(area / 6 * 8, area % 6 * 8) * (1.0 + year as f64 / 15.0);
            let risk = LogNormal::new(
                -11.0 + 0.45 * age as f64 - 0.03 * year as f64 + regional,
                0.05,
            )?
            .sample(rng);
            let cases = Binomial::new(100_000, risk)?.sample(rng);
            writeln!(
                out,
                "{area},{},{},{cases},100000",
                15 + 5 * age,
                2001 + year
            )?;
        }
        Ok(())
    })
}
