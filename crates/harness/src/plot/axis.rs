//! The range of an axis, and where plotters is to put which label.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint, Ranged};
use plotters::coord::types::RangedCoordf64;

use super::style::text_width;
use crate::naming::one_line;
use crate::row::Status;

/// The most labels of numbers on an axis.
const MAX_TICKS: usize = 6;

/// What a logarithmic axis measures.
#[derive(Clone, Copy)]
pub(super) enum Unit {
    Seconds,
    Count,
    Residual,
}

impl Unit {
    /// The logarithm to base 10, kept within what an axis can show.
    pub(super) fn position(self, value: f64) -> f64 {
        let least = match self {
            Self::Seconds => 1e-6,
            Self::Count => 1.0,
            Self::Residual => 1e-18,
        };
        if value > least { value.log10().min(18.0) } else { least.log10() }
    }

    /// 10^`exponent`, as in `100 ms` or `10k`.
    fn label(self, exponent: i32) -> String {
        let scaled = |unit: i32, suffix: &str| format!("{}{suffix}", 10f64.powi(exponent - unit));
        match (self, exponent) {
            (Self::Seconds, -6..-3) => scaled(-6, " µs"),
            (Self::Seconds, -3..0) => scaled(-3, " ms"),
            (Self::Seconds, 0..6) => scaled(0, " s"),
            (Self::Count, 0..3) | (Self::Residual, 0) => scaled(0, ""),
            (Self::Count, 3..6) => scaled(3, "k"),
            (Self::Count, 6..9) => scaled(6, "M"),
            _ => format!("1e{exponent}"),
        }
    }
}

#[derive(Clone)]
struct Tick {
    position: f64,
    label: String,
}

/// Positions on it are plain numbers; those of a logarithmic axis come from [`Unit::position`].
#[derive(Clone)]
pub(super) struct Axis {
    pub(super) title: String,
    range: Range<f64>,
    ticks: Vec<Tick>,
    /// Where the numbers end and the lanes begin.
    end_of_numbers: f64,
}

impl Axis {
    fn new(title: &str, range: Range<f64>, ticks: Vec<Tick>) -> Self {
        Self { title: one_line(title), end_of_numbers: range.end, range, ticks }
    }

    /// An axis of whole powers of ten around `values`.
    pub(super) fn logarithmic(title: &str, unit: Unit, values: impl Iterator<Item = f64>) -> Self {
        let positions: Vec<f64> = values.map(|value| unit.position(value)).collect();
        let least = positions.iter().copied().reduce(f64::min).unwrap_or(0.0);
        let greatest = positions.iter().copied().fold(least, f64::max);

        let first = least.floor() as i32;
        let last = (greatest.ceil() as i32).max(first + 1);
        let step = ((last - first + 1) as usize).div_ceil(MAX_TICKS);
        let mut ticks = Vec::new();
        for exponent in (first..=last).step_by(step) {
            ticks.push(Tick { position: exponent.into(), label: unit.label(exponent) });
        }

        let margin = 0.03 * f64::from(last - first);
        Self::new(title, f64::from(first) - margin..f64::from(last) + margin, ticks)
    }

    /// An axis over the whole numbers from `first` to `last`.
    pub(super) fn linear(title: &str, first: usize, last: usize) -> Self {
        let span = (last - first).max(1);
        let mut ticks = Vec::new();
        for number in (first..=last).step_by(span.div_ceil(MAX_TICKS - 1)) {
            ticks.push(Tick { position: number as f64, label: number.to_string() });
        }

        let margin = 0.05 * span as f64;
        Self::new(title, first as f64 - margin..first as f64 + span as f64 + margin, ticks)
    }

    /// An axis with the names at 0, -1, -2 and so on, so that they read from the top down.
    pub(super) fn named<'a>(names: impl Iterator<Item = &'a str>) -> Self {
        let mut ticks = Vec::new();
        for (index, name) in names.enumerate() {
            ticks.push(Tick { position: -(index as f64), label: one_line(name) });
        }
        Self::new("", 0.4 - ticks.len() as f64..0.6, ticks)
    }

    /// Adds a lane beyond the numbers for each status, so that none can be read as a time. A lane
    /// is `share` times as long as the numbers.
    pub(super) fn with_lanes(mut self, statuses: &[Status], share: f64) -> Self {
        let length = share * (self.range.end - self.range.start);
        for status in statuses {
            let position = self.range.end + 0.6 * length;
            self.ticks.push(Tick { position, label: status.to_string() });
            self.range.end += length;
        }
        self
    }

    /// The position of the lane of `status`.
    pub(super) fn lane(&self, status: Status) -> f64 {
        let tick = self.ticks.iter().find(|tick| tick.label == status.to_string());
        tick.map_or(self.range.end, |tick| tick.position)
    }

    /// The positions that stand for numbers.
    pub(super) fn numbers(&self) -> Range<f64> {
        self.range.start..self.end_of_numbers
    }

    pub(super) fn label(&self, position: f64) -> String {
        let tick = self.ticks.iter().find(|tick| tick.position == position);
        tick.map(|tick| tick.label.clone()).unwrap_or_default()
    }

    /// The pixels that the widest label takes.
    pub(super) fn label_width(&self) -> i32 {
        self.ticks.iter().map(|tick| text_width(&tick.label)).max().unwrap_or(0)
    }
}

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, position: &f64, pixels: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range.clone()).map(position, pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() {
            return Vec::new();
        }
        self.ticks.iter().map(|tick| tick.position).collect()
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}
