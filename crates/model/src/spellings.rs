//! From the text of a probability or a reward to its weight. Each distinct text is parsed once.

use hyperpctl_number::{Rational, parse_rational, printed_double, shortest_decimal};
use hyperpctl_text::Wording;
use rustc_hash::FxHashMap;

use crate::notice::Notice;
use crate::printed::{is_long_decimal, printed_by_storm};
use crate::weights::{Weight, WeightTable};

/// Which decimals stand for the simple fraction that they round.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Recovery {
    /// None do.
    Off,
    /// Doubles that were printed in full do.
    FullDoubles,
    /// Those do, and doubles that were printed with Storm's ten digits.
    StormDigits,
}

/// What the texts stand for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Numbers {
    Probabilities,
    /// These may be negative.
    Rewards,
}

/// What one text was read as.
#[derive(Clone, Copy)]
struct Reading {
    weight: Weight,
    is_recovered: bool,
}

/// The texts that were read so far.
#[derive(Clone)]
pub(crate) struct Spellings {
    numbers: Numbers,
    pub(crate) recovery: Recovery,
    readings: FxHashMap<Box<str>, Reading>,
    /// How many numbers were read as a fraction that differs from their text.
    recovered: usize,
    /// Whether a decimal that looks rounded was read as written.
    pub(crate) kept_long_decimal: bool,
}

impl Spellings {
    pub(crate) fn new(numbers: Numbers, recovery: Recovery) -> Self {
        Self {
            numbers,
            recovery,
            readings: FxHashMap::default(),
            recovered: 0,
            kept_long_decimal: false,
        }
    }

    #[inline]
    pub(crate) fn read(&mut self, text: &str, table: &mut WeightTable) -> Result<Weight, String> {
        let reading = match self.readings.get(text) {
            Some(&known) => known,
            None => self.read_new(text, table)?,
        };
        self.recovered += usize::from(reading.is_recovered);
        Ok(reading.weight)
    }

    fn read_new(&mut self, text: &str, table: &mut WeightTable) -> Result<Reading, String> {
        if text.starts_with('[') {
            let number = match self.numbers {
                Numbers::Probabilities => "probability",
                Numbers::Rewards => "reward",
            };
            return Err(format!("the {number} is an interval; interval models cannot be checked"));
        }

        // In a fraction, the comma of `1/1,000` could also group thousands.
        let mut pointed =
            if text.contains('/') { text.to_owned() } else { text.replacen(',', ".", 1) };
        // The second attempt fails too, with a message that shows the text as it was written.
        let written = parse_rational(&pointed).or_else(|_| parse_rational(text))?;
        if self.numbers == Numbers::Probabilities && written < Rational::ZERO {
            return Err(format!("the probability {text:.40} is negative"));
        }

        let mut value = written.clone();
        if self.recovery != Recovery::Off
            && let Some(shortest) = shortest_decimal(&pointed, &written)
        {
            value = parse_rational(&shortest)?;
            pointed = shortest;
        }
        match self.recover(&pointed, &value) {
            Some(fraction) => value = fraction,
            None => self.kept_long_decimal |= is_long_decimal(&pointed),
        }

        let reading = Reading { is_recovered: value != written, weight: table.intern(value) };
        self.readings.insert(text.into(), reading);
        Ok(reading)
    }

    /// A note on the numbers that were taken for printed doubles, if any were.
    pub(crate) fn note(&self, wording: Wording) -> Option<Notice> {
        if self.recovered == 0 {
            return None;
        }
        let numbers = match self.numbers {
            Numbers::Probabilities => "probabilities",
            Numbers::Rewards => "rewards",
        };
        Some(Notice::Note(format!(
            "{} {numbers} are printed doubles, and were read as the simple fractions that they \
             round; {} reads them as written",
            self.recovered,
            wording.option("literal"),
        )))
    }

    fn recover(&self, text: &str, written: &Rational) -> Option<Rational> {
        if *written < Rational::ZERO {
            return Some(-self.recover(text, &-written)?);
        }
        match self.recovery {
            Recovery::Off => None,
            Recovery::FullDoubles => printed_double(text, written),
            Recovery::StormDigits => {
                printed_double(text, written).or_else(|| printed_by_storm(text, written))
            }
        }
    }
}
