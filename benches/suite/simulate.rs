//! Simulated data. Each file is written once, and is the same every time.

use std::fs;
use std::io::{BufWriter, Write};
use std::path::PathBuf;

use rand::distr::weighted::WeightedIndex;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Exp1, Poisson, StandardNormal};

use crate::harness::{Result, scratch};

/// The file `name` in the folder `variant`, written by `write` unless it is there already.
pub fn file(
    variant: &str,
    name: &str,
    write: impl FnOnce(&mut (dyn Write + Send), &mut ChaCha8Rng) -> Result<()>,
) -> Result<PathBuf> {
    let folder = scratch().join("data").join(variant);
    let path = folder.join(name);
    if !path.exists() {
        fs::create_dir_all(&folder)?;
        let unfinished = path.with_extension("unfinished");
        let mut out = BufWriter::new(fs::File::create(&unfinished)?);
        write(&mut out, &mut ChaCha8Rng::seed_from_u64(1))?;
        out.flush()?;
        fs::rename(unfinished, &path)?;
    }
    // Neither program shall be the one that has to fetch the file from the disk.
    std::io::copy(&mut fs::File::open(&path)?, &mut std::io::sink())?;
    Ok(path)
}

fn normal(rng: &mut ChaCha8Rng, mean: f64, sd: f64) -> f64 {
    mean + sd * rng.sample::<f64, _>(StandardNormal)
}

/// `patients.csv`: heart patients in 412 hospitals of very different sizes, with an identifier and ten further columns.
pub fn patients(count: usize) -> Result<PathBuf> {
    const HOSPITALS: usize = 412;
    file(&format!("patients-{count}"), "patients.csv", |out, rng| {
        let sizes = WeightedIndex::new((0..HOSPITALS).map(|_| rng.sample::<f64, _>(Exp1).powi(2)))?;
        let effects: Vec<f64> = (0..HOSPITALS).map(|_| normal(rng, 0.0, 0.5)).collect();
        let (conditions, further_stays) = (Poisson::new(2.5)?, Poisson::new(1.6)?);
        writeln!(
            out,
            "patient_id,hospital,age,sex,conditions,stays,shock,ptca,icd,cabg,died"
        )?;
        for row in 0..count {
            let (hospital, age) = (
                sizes.sample(rng),
                normal(rng, 77.0, 11.0).round().clamp(18.0, 100.0),
            );
            let (sex, by_sex) = if rng.random() {
                ("f", -0.2)
            } else {
                ("m", 0.0)
            };
            let (conditions, stays): (f64, f64) =
                (conditions.sample(rng), 1.0 + further_stays.sample(rng));
            let flags = [0.04, 0.07, 0.05, 0.004].map(|share| u8::from(rng.random_bool(share)));
            let by_flags: f64 = flags
                .iter()
                .zip([3.6, -0.55, -0.95, 0.75])
                .map(|(&flag, effect)| f64::from(flag) * effect)
                .sum();
            let log_odds = -5.0
                + 0.04 * age
                + by_sex
                + 0.09 * conditions
                + 0.03 * stays
                + by_flags
                + effects[hospital];
            let died = u8::from(rng.random_bool(1.0 / (1.0 + (-log_odds).exp())));
            let ([shock, ptca, icd, cabg], [age, conditions, stays]) =
                (flags, [age, conditions, stays].map(|x| x as u8));
            writeln!(
                out,
                "P{:09},{},{age},{sex},{conditions},{stays},{shock},{ptca},{icd},{cabg},{died}",
                row * 7919 % 1_000_000_007,
                hospital + 1
            )?;
        }
        Ok(())
    })
}

/// `atlas.csv`: for each indicator, 3 years, 61 areas, 21 age bands and 2 sexes, which makes 7,686 rows.
pub fn atlas(indicators: usize) -> Result<PathBuf> {
    const AREAS: usize = 61;
    let middle = (1..19).map(|step| format!("{}-{}", 5 * step, 5 * step + 4));
    let bands: Vec<String> = ["0", "1-4"]
        .map(String::from)
        .into_iter()
        .chain(middle)
        .chain(["95+".into()])
        .collect();
    file(&format!("atlas-{indicators}"), "atlas.csv", |out, rng| {
        let mut strata = Vec::new();
        for area in 0..AREAS {
            let size = normal(rng, 8.0, 0.7).exp();
            for (band, sex) in (0..bands.len()).flat_map(|band| [(band, "f"), (band, "m")]) {
                let surviving = (-((band + 1) as f64 / 15.0).powi(4)).exp();
                strata.push((
                    area,
                    band,
                    sex,
                    5 + (size * surviving * rng.random_range(0.8..1.2)) as u32,
                ));
            }
        }
        writeln!(out, "indicator,year,area,age,sex,cases,population")?;
        for indicator in 1..=indicators {
            let (level, spread) = (rng.random_range(-8.5..-7.0), rng.random_range(0.15..0.4));
            let by_area: Vec<f64> = (0..AREAS).map(|_| normal(rng, level, spread)).collect();
            for year in 2022..=2024 {
                for &(area, band, sex, people) in &strata {
                    let mean = f64::from(people) * (by_area[area] + 0.12 * band as f64).exp();
                    let cases = Poisson::new(mean)?.sample(rng) as u32;
                    writeln!(
                        out,
                        "I{indicator:03},{year},HSA{:02},{},{sex},{cases},{people}",
                        area + 1,
                        bands[band]
                    )?;
                }
            }
        }
        Ok(())
    })
}

/// `cube.csv`: deaths in 400 areas by 18 age bands and 2 sexes. About a third of the cells are from 1 to 4.
pub fn cube() -> Result<PathBuf> {
    file("cube", "cube.csv", |out, rng| {
        writeln!(out, "area,age,sex,deaths,population")?;
        for area in 1..=400 {
            let size = normal(rng, 8.0, 0.7).exp();
            for (band, (sex, by_sex)) in
                (0..18).flat_map(|band| [(band, ("f", 0.8)), (band, ("m", 1.2))])
            {
                let people = (size * rng.random_range(0.8..1.2)).round();
                let deaths: f64 =
                    Poisson::new(people * by_sex * (0.3 * f64::from(band) - 9.3).exp())?
                        .sample(rng);
                writeln!(
                    out,
                    "A{area:03},{}-{},{sex},{deaths},{people}",
                    5 * band,
                    5 * band + 4
                )?;
            }
        }
        Ok(())
    })
}

/// A fit merges the rows that are alike, and exact ages leave it none to merge.
#[derive(Clone, Copy, Debug)]
pub enum Age {
    Years,
    Exact,
}

/// `admissions.csv`: patients with one of 20 diagnoses.
pub fn admissions(count: usize, hospitals: usize, age_in: Age) -> Result<PathBuf> {
    let variant = format!("admissions-{count}-{hospitals}-{age_in:?}");
    file(&variant, "admissions.csv", |out, rng| {
        let by_diagnosis: Vec<f64> = (0..20).map(|_| normal(rng, -6.0, 0.5)).collect();
        let by_hospital: Vec<f64> = (0..hospitals).map(|_| normal(rng, 0.0, 0.15)).collect();
        let conditions = Poisson::new(2.0)?;
        writeln!(out, "hospital,age,sex,conditions,emergency,diagnosis,died")?;
        for _ in 0..count {
            let (hospital, diagnosis) = (rng.random_range(0..hospitals), rng.random_range(0..20));
            let age = match age_in {
                Age::Years => f64::from(rng.random_range(18..100)),
                Age::Exact => f64::from(rng.random_range(18_000_000..100_000_000)) / 1e6,
            };
            let (sex, by_sex) = if rng.random() { ("f", 0.0) } else { ("m", 0.1) };
            let (conditions, emergency) = (conditions.sample(rng), u8::from(rng.random_bool(0.4)));
            let log_odds = by_diagnosis[diagnosis]
                + by_hospital[hospital]
                + by_sex
                + 0.04 * age
                + 0.15 * conditions
                + 0.8 * f64::from(emergency);
            let died = u8::from(rng.random_bool(1.0 / (1.0 + (-log_odds).exp())));
            writeln!(
                out,
                "H{hospital:03},{age},{sex},{conditions},{emergency},D{diagnosis:02},{died}"
            )?;
        }
        Ok(())
    })
}

/// `weeks.csv`: four years of a country's deaths, with a season and with waves that last some weeks.
pub fn weekly_deaths() -> Result<PathBuf> {
    file("weeks", "weeks.csv", |out, rng| {
        writeln!(out, "week,deaths")?;
        let mut wave = 0.0;
        for week in 1..=208 {
            wave = normal(rng, 0.6 * wave, 0.03);
            let season = 0.1 * (std::f64::consts::TAU * f64::from(week) / 52.0).cos();
            let deaths = Poisson::new(1200.0 * (season + wave).exp())?.sample(rng);
            writeln!(out, "{week},{deaths}")?;
        }
        Ok(())
    })
}
