//! A sum without rounding on the way, and so the same for any order of its terms.

/// Shewchuk's method: the sum so far is held as numbers whose binary digits do not overlap, smallest first.
#[derive(Clone, Debug, Default)]
pub struct ExactSum {
    parts: Vec<f64>,
    /// The sum of the terms that are infinite or NaN.
    beyond: f64,
}

impl ExactSum {
    pub fn add(&mut self, mut term: f64) {
        let mut kept = 0;
        for index in 0..self.parts.len() {
            let (sum, error) = two_sum(term, self.parts[index]);
            if error != 0.0 && sum.is_finite() {
                self.parts[kept] = error;
                kept += 1;
            }
            term = sum;
        }
        self.parts.truncate(kept);
        if term.is_finite() {
            self.parts.push(term)
        } else {
            self.beyond += term
        }
    }

    pub fn add_sum(&mut self, other: &Self) {
        other.parts.iter().for_each(|&part| self.add(part));
        self.beyond += other.beyond;
    }

    /// The nearest number to the true sum.
    pub fn total(&self) -> f64 {
        if self.beyond != 0.0 {
            return self.beyond;
        }
        let mut parts = self.parts.iter().rev();
        let (mut total, mut error) = (0.0, 0.0);
        while error == 0.0 {
            let Some(&part) = parts.next() else {
                return total;
            };
            (total, error) = two_sum(total, part);
        }
        // What looked like a tie is none if the rest lies on the same side.
        let beyond_tie = parts
            .next()
            .is_some_and(|&rest| (rest < 0.0) == (error < 0.0));
        let other = total + 2.0 * error;
        if beyond_tie && other - total == 2.0 * error {
            other
        } else {
            total
        }
    }
}

/// The rounded sum, and what the rounding lost.
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

#[cfg(test)]
mod tests {
    fn sum(terms: &[f64]) -> f64 {
        let mut sum = super::ExactSum::default();
        terms.iter().for_each(|&term| sum.add(term));
        sum.total()
    }

    #[test]
    fn rounds_only_once() {
        assert_eq!(sum(&[0.1; 10]), 1.0);
        assert_eq!(sum(&[1e100, 1.0, -1e100]), 1.0);
        assert_eq!(sum(&[1e16, 1.0, 1e-16]), 1e16 + 2.0);
        assert_eq!(sum(&[1.0, f64::INFINITY, 2.0]), f64::INFINITY);
        assert!(sum(&[1.0, f64::NAN, 2.0]).is_nan());
    }
}
