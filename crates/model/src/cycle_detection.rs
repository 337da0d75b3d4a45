//! Brent's cycle detection, which tells when the values of an iteration come again.

/// Watches a sequence in which each value follows from the one before. Once a value comes again, so
/// do all that followed it, and whole periods can be skipped.
///
/// Each value is compared with the one that was kept at the last power of two. So a cycle shows
/// within three times the steps that it takes to go round it for the first time.
#[derive(Debug)]
pub struct CycleDetector<T> {
    /// The number of values seen.
    count: u64,
    /// The last value whose count was a power of two.
    kept: Option<T>,
}

impl<T> Default for CycleDetector<T> {
    fn default() -> Self {
        Self { count: 0, kept: None }
    }
}

impl<T: Clone + PartialEq> CycleDetector<T> {
    /// Takes the next `value`, and gives a period of the sequence from here on, if one shows.
    pub fn period(&mut self, value: &T) -> Option<u64> {
        let is_repeated = self.kept.as_ref() == Some(value);
        let period = is_repeated.then(|| self.count + 1 - (1 << self.count.ilog2()));
        self.count += 1;
        if self.count.is_power_of_two() {
            self.kept = Some(value.clone());
        }
        period
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_period_that_shows_is_the_length_of_the_cycle() {
        for tail in 0..20 {
            for length in 1..20 {
                let value = |step| if step < tail { step } else { tail + (step - tail) % length };
                let mut detector = CycleDetector::default();
                let mut steps = 0..=3 * (tail + length);
                assert_eq!(steps.find_map(|step| detector.period(&value(step))), Some(length));
            }
        }
    }
}
