//! A panel with a bar for each method.

use plotters::coord::ranged1d::Ranged;
use plotters::style::BLACK;
use plotters::style::text_anchor::HPos;

use super::axis::{Axis, Unit};
use super::chart::{Chart, Frame};
use super::figure::Panel;
use super::measurement::{Clock, Measurement, Results};
use super::style::{Area, BLUE, Drawn, PALE_BLUE, VERMILION, text_width, write};
use crate::row::three_digits;

/// The pixels from one bar to the next.
const PITCH: i32 = 22;

pub(super) struct Bars<'a> {
    title: String,
    frame: Frame,
    measurements: Vec<Measurement<'a>>,
}

impl<'a> Bars<'a> {
    pub(super) fn new(
        title: String,
        measurements: Vec<Measurement<'a>>,
        results: &Results,
        seconds: &Axis,
    ) -> Self {
        let frame = Frame {
            across: seconds.clone(),
            up: Axis::named(measurements.iter().map(|one| results.name(one.method))),
            width: 340,
            height: PITCH * measurements.len() as i32 + 6,
        };
        Self { title, frame, measurements }
    }

    /// A row without a time has no bar.
    fn draw_bar(&self, chart: &Chart, measurement: Measurement, y: f64) -> Drawn {
        let start = self.frame.across.range().start;
        let x = |seconds| Unit::Seconds.position(seconds);

        if let Some(seconds) = measurement.seconds(Clock::Check) {
            chart.rectangle((start, y + 0.38), (x(seconds), y - 0.38), PALE_BLUE)?;
        }
        if let Some(seconds) = measurement.seconds(Clock::Solver) {
            chart.rectangle((start, y + 0.2), (x(seconds), y - 0.2), BLUE)?;
        }
        if let Some([least, most]) = measurement.spread() {
            chart.whisker((x(least), y), (x(most), y), BLACK)?;
        }
        Ok(())
    }
}

impl Panel for Bars<'_> {
    fn title(&self) -> String {
        self.title.clone()
    }

    fn width(&self) -> i32 {
        let notes = self.measurements.iter().map(|&measurement| text_width(&note(measurement)));
        self.frame.outer_width() + notes.max().unwrap_or(0)
    }

    fn height(&self) -> i32 {
        self.frame.outer_height()
    }

    fn draw(&self, area: &Area) -> Drawn {
        let chart = self.frame.draw(area)?;
        let (left, top) = area.get_base_pixel();

        for (index, &measurement) in self.measurements.iter().enumerate() {
            let y = -(index as f64);
            self.draw_bar(&chart, measurement, y)?;

            let (right, middle) = chart.pixel((self.frame.across.range().end, y));
            let colour = if measurement.mishap().is_some() { VERMILION } else { BLACK };
            write(area, &note(measurement), (right - left + 8, middle - top), HPos::Left, colour)?;
        }
        Ok(())
    }
}

/// What is written beside a bar.
fn note(measurement: Measurement) -> String {
    let Some(seconds) = measurement.seconds(Clock::Check) else {
        return measurement.row.outcome();
    };

    let mut note = format!("{} s", three_digits(seconds));
    if let Some(seconds) = measurement.seconds(Clock::Solver) {
        note += &format!(", solver {} s", three_digits(seconds));
    }
    if let Some(error) = measurement.row.true_error {
        note += &format!(", error {error:.0e}");
    }
    note
}
