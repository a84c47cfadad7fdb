//! The probability of one count, with its split into an endemic and an epidemic part summed out.

use libm::{exp, lgamma, log, log1p};

use crate::stats::distribution::digamma_less_log;

/// Terms this far below the sum are left out. It is small enough to cross the valley that lies between
/// the two peaks when ψ < 1.
const NEGLIGIBLE: f64 = 1e-16;
/// The standard deviations beyond which nothing is left of a bell.
const BELL_REACH: f64 = 8.0;
/// In standard deviations. The sum of a normal bell then has a relative error of 10⁻¹³.
const STRIDE: f64 = 0.8;

/// What one count says. Derivatives are with respect to logarithms.
#[derive(Clone, Copy, Debug, Default)]
pub struct Evidence {
    pub log_probability: f64,
    /// The expected epidemic part of the count.
    pub epidemic: f64,
    pub by_endemic: f64,
    pub by_epidemic: f64,
    pub by_psi: f64,
}

/// An endemic mean with its logarithm, which the caller has for free.
#[derive(Clone, Copy)]
pub struct Rate {
    pub mean: f64,
    pub log: f64,
}

impl Rate {
    pub fn from_log(log: f64) -> Self {
        Self {
            mean: exp(log),
            log,
        }
    }

    pub fn times(self, other: Rate) -> Self {
        Self {
            mean: self.mean * other.mean,
            log: self.log + other.log,
        }
    }
}

/// The distribution of the counts up to a largest one, for one value of ψ.
pub struct Density<'a> {
    ln_factorials: &'a [f64],
    noise: Noise,
    /// For an overdispersed epidemic part.
    terms: Vec<Term>,
    may_stride: bool,
}

/// The overdispersion, with its ψ.
#[derive(Clone, Copy, Debug)]
pub enum Noise {
    Poisson,
    Epidemic(f64),
    Total(f64),
}

impl Noise {
    /// That of a count whose parts have these means.
    pub fn variance(self, endemic: f64, epidemic: f64) -> f64 {
        let mean = endemic + epidemic;
        match self {
            Self::Poisson => mean,
            Self::Epidemic(psi) => mean + epidemic * epidemic / psi,
            Self::Total(psi) => mean + mean * mean / psi,
        }
    }
}

/// What the negative binomial probability of y needs beside its mean.
struct Term {
    /// Quicker to read here than to convert in the inner loop.
    y: f64,
    /// ln Γ(ψ + y) − ln Γ(ψ) − ln y!.
    log_coefficient: f64,
    /// Its derivative with respect to ψ.
    slope: f64,
    /// The next coefficient over this one.
    growth: f64,
}

impl<'a> Density<'a> {
    pub fn new(ln_factorials: &'a [f64], noise: Noise) -> Self {
        let mut terms = Vec::new();
        if let Noise::Epidemic(psi) = noise {
            let (mut log_coefficient, mut slope) = (0.0, 0.0);
            for y in (0..ln_factorials.len()).map(|y| y as f64) {
                let growth = (psi + y) / (y + 1.0);
                terms.push(Term {
                    y,
                    log_coefficient,
                    slope,
                    growth,
                });
                log_coefficient += log(growth);
                slope += 1.0 / (psi + y);
            }
        }
        Self {
            ln_factorials,
            noise,
            terms,
            may_stride: false,
        }
    }

    /// Allows the quicker sum of [`stride`], which differs in its last bits.
    pub fn striding(self, may_stride: bool) -> Self {
        Self { may_stride, ..self }
    }

    /// The evidence of `count`, given the means of its two parts.
    #[inline]
    pub fn evidence(&self, count: f64, endemic: Rate, epidemic: f64) -> Evidence {
        match self.noise {
            Noise::Total(psi) => self.negative_binomial(count, endemic.mean, epidemic, psi),
            _ if epidemic == 0.0 => Evidence {
                log_probability: self.poisson(count, endemic),
                by_endemic: count - endemic.mean,
                ..Evidence::default()
            },
            Noise::Epidemic(psi) => self.convolution(count, endemic, epidemic, psi),
            Noise::Poisson => {
                let mean = endemic.mean + epidemic;
                let excess = count / mean - 1.0;
                Evidence {
                    log_probability: self.poisson(
                        count,
                        Rate {
                            mean,
                            log: if count > 0.0 { log(mean) } else { 0.0 },
                        },
                    ),
                    epidemic: count * epidemic / mean,
                    by_endemic: excess * endemic.mean,
                    by_epidemic: excess * epidemic,
                    by_psi: 0.0,
                }
            }
        }
    }

    fn negative_binomial(&self, count: f64, endemic: f64, epidemic: f64, psi: f64) -> Evidence {
        let mean = endemic + epidemic;
        let (log_rest, by_mean) = (-log1p(mean / psi), (count - mean) * psi / (mean + psi));
        let (mut log_probability, mut slope) = (psi * log_rest, log_rest);
        if count > 0.0 {
            log_probability += lgamma(psi + count)
                - lgamma(psi)
                - self.ln_factorials[count as usize]
                - count * log1p(psi / mean);
            slope += digamma_less_log(psi + count) - digamma_less_log(psi) + log1p(count / psi);
        }
        Evidence {
            log_probability,
            epidemic: count * epidemic / mean,
            by_endemic: by_mean * endemic / mean,
            by_epidemic: by_mean * epidemic / mean,
            by_psi: psi * slope - by_mean,
        }
    }

    fn poisson(&self, count: f64, rate: Rate) -> f64 {
        count * rate.log - rate.mean - self.ln_factorials[count as usize]
    }

    /// Sums over the epidemic part y, outwards from the most probable.
    fn convolution(&self, count: f64, endemic: Rate, mean: f64, psi: f64) -> Evidence {
        let (q, log_rest) = (mean / (mean + psi), -log1p(mean / psi));
        let odds = q / endemic.mean;
        let ratio = |y: usize| (count - self.terms[y].y) * odds * self.terms[y].growth;
        let peak = most_probable(count, 1.0 / odds, psi);
        let (mut total, mut part, mut slope) = (1.0, peak as f64, self.terms[peak].slope);
        let mut add = |y: usize, term: f64| {
            total += term;
            part += term * self.terms[y].y;
            slope += term * self.terms[y].slope;
            term > NEGLIGIBLE * total
        };
        let last = count as usize;
        let stride = if self.may_stride {
            stride(count, peak as f64, psi)
        } else {
            1
        };
        if stride == 1 {
            let (mut above, mut below) = (1.0, 1.0);
            for y in peak..last {
                above *= ratio(y);
                if !add(y + 1, above) {
                    break;
                }
            }
            for y in (0..peak).rev() {
                below /= ratio(y);
                if !add(y, below) {
                    break;
                }
            }
        } else {
            let log_odds = log(odds);
            let log_term = |y: usize| {
                self.terms[y].log_coefficient + y as f64 * log_odds - self.ln_factorials[last - y]
            };
            let mut add_afresh = |y: usize| add(y, exp(log_term(y) - log_term(peak)));
            (peak..=last).step_by(stride).skip(1).all(&mut add_afresh);
            (0..=peak)
                .rev()
                .step_by(stride)
                .skip(1)
                .all(&mut add_afresh);
        }
        let mut log_probability = self.poisson(count - peak as f64, endemic) + psi * log_rest;
        if count > 0.0 {
            log_probability += self.terms[peak].log_coefficient
                + peak as f64 * log(q)
                + log(total * stride as f64);
        }
        let epidemic = part / total;
        let by_epidemic = (epidemic - mean) * psi / (mean + psi);
        let by_psi = psi * (slope / total + log_rest) - by_epidemic;
        Evidence {
            log_probability,
            epidemic,
            by_endemic: count - epidemic - endemic.mean,
            by_epidemic,
            by_psi,
        }
    }
}

/// The terms of a large count form a smooth bell. A few of them, evenly spaced, give its whole sum, as the
/// trapezoid rule does, unless the bell comes near an end of its range.
fn stride(count: f64, peak: f64, psi: f64) -> usize {
    let curvature = 1.0 / (count - peak) + 1.0 / (peak + 1.0) - 1.0 / (peak + psi);
    let deviation = curvature.sqrt().recip();
    if psi >= 1.0 && BELL_REACH * deviation < peak.min(count - peak) {
        (STRIDE * deviation).max(1.0) as usize
    } else {
        1
    }
}

/// The y after which the terms fall for good: the larger root of (count − y)(ψ + y) = scale (y + 1).
fn most_probable(count: f64, scale: f64, psi: f64) -> usize {
    let half = (count - psi - scale) / 2.0;
    let discriminant = half * half + count * psi - scale;
    if discriminant > 0.0 {
        (half + discriminant.sqrt()).ceil().clamp(0.0, count) as usize
    } else {
        0
    }
}
