//! The two plots that rank methods over all questions: the cactus plot, and the performance profile.

use hyperpctl::Error;

use super::axis::{Axis, Unit};
use super::chart::Frame;
use super::figure::Figure;
use super::legend::Legend;
use super::lines::{Line, Lines};
use super::measurement::{Clock, Measurement, MethodId, Results};
use super::style::Look;
use crate::naming::{Question, grouped};
use crate::row::Status;

const WIDTH: i32 = 460;
const HEIGHT: i32 = 360;
/// Times are recorded in whole microseconds.
const SHORTEST_TIME: f64 = 1e-6;

/// For each method, its times in ascending order over the number of questions answered.
pub(crate) fn cactus(results: &Results) -> Result<String, Error> {
    let note = "Cactus plot: how many questions a method answers, each within a time. \
        Lower and further right is better.";
    figure(results, note, cactus_panel)
}

/// For each method, the share of its questions on which it is within a factor of the fastest.
pub(crate) fn profile(results: &Results) -> Result<String, Error> {
    let note = "Performance profile: the share of its questions that a method answers within a \
        factor of the fastest method's time. Higher is better.";
    figure(results, note, profile_panel)
}

/// The questions on which methods can be ranked by one clock, each with its rows.
struct Contest<'a> {
    clock: Clock,
    questions: Vec<Vec<Measurement<'a>>>,
}

impl<'a> Contest<'a> {
    /// A question is left out if some method answered it without a time on this clock. That method
    /// would seem to have failed, or else to have won without doing the work.
    fn of(results: &Results<'a>, clock: Clock) -> Self {
        let is_untimed = |one: &Measurement| {
            let is_answered = matches!(one.row.status, Status::Ok | Status::SolverUnused);
            is_answered && one.seconds(clock).is_none()
        };
        let mut questions = all_questions(results);
        questions.retain(|rows| !rows.iter().any(is_untimed));
        Self { clock, questions }
    }

    fn title(&self) -> String {
        format!("{}, {} question(s)", self.clock.title(), self.questions.len())
    }

    /// The row of `method` for each question that it was asked, with all rows of that question.
    fn entries(&self, method: MethodId) -> Vec<(Measurement<'a>, &[Measurement<'a>])> {
        let mut entries = Vec::new();
        for rows in &self.questions {
            if let Some(&own) = rows.iter().find(|one| one.method == method) {
                entries.push((own, rows.as_slice()));
            }
        }
        entries
    }

    /// The times of `method`, ascending.
    fn times(&self, method: MethodId) -> Vec<f64> {
        let entries = self.entries(method);
        let mut times: Vec<f64> =
            entries.iter().filter_map(|(own, _)| own.seconds(self.clock)).collect();
        times.sort_by(f64::total_cmp);
        times
    }

    /// Each time of `method` over the best time for that question, ascending.
    fn ratios(&self, method: MethodId) -> Vec<f64> {
        let mut ratios = Vec::new();
        for (own, rivals) in self.entries(method) {
            if let Some(seconds) = own.seconds(self.clock) {
                let best =
                    rivals.iter().filter_map(|one| one.seconds(self.clock)).fold(seconds, f64::min);
                ratios.push(seconds.max(SHORTEST_TIME) / best.max(SHORTEST_TIME));
            }
        }
        ratios.sort_by(f64::total_cmp);
        ratios
    }

    /// How the rows of `method` ended, as in `7 of 9 (1 timeout, 1 memory)`. A limit that struck
    /// outside the solver comes with its phase.
    fn tally(&self, method: MethodId) -> String {
        let entries = self.entries(method);
        let answered = format!("{} of {}", self.times(method).len(), entries.len());

        let mut mishaps = Vec::new();
        let ends =
            entries.iter().filter_map(|(own, _)| Some((own.mishap()?, own.row.phase.as_str())));
        for alike in grouped(ends, |&end| end) {
            let (status, phase) = alike[0];
            mishaps.push(match phase {
                "" | "solving" => format!("{} {status}", alike.len()),
                _ => format!("{} {status} while {phase}", alike.len()),
            });
        }
        if mishaps.is_empty() { answered } else { format!("{answered} ({})", mishaps.join(", ")) }
    }
}

fn all_questions<'a>(results: &Results<'a>) -> Vec<Vec<Measurement<'a>>> {
    grouped(results.measurements.iter().copied(), |one| Question::of(one.row))
}

/// A figure with a panel for each clock, and with each method's tally in the legend.
fn figure(
    results: &Results,
    note: &str,
    panel: fn(&Results, &Contest) -> Lines,
) -> Result<String, Error> {
    let whole = Contest::of(results, Clock::Check);
    let solver = Contest::of(results, Clock::Solver);

    let mut figure = Figure {
        notes: vec![note.to_owned()],
        legend: Legend::default(),
        panels: vec![Box::new(panel(results, &whole))],
    };
    if results.method_ids().any(|method| !solver.times(method).is_empty()) {
        figure.panels.push(Box::new(panel(results, &solver)));
    }

    let left_out = all_questions(results).len() - whole.questions.len();
    if left_out > 0 {
        figure.notes.push(format!("Left out: {left_out} question(s) with a solver-unused row."));
    }
    for method in results.method_ids() {
        let name = results.name(method);
        let error = results.worst_error(method);
        figure.legend.entries.push(format!("{name}: {}{error}", whole.tally(method)));
    }
    figure.svg()
}

fn cactus_panel(results: &Results, contest: &Contest) -> Lines {
    let mut all_times = Vec::new();
    let mut lines = Vec::new();
    for method in results.method_ids() {
        let mut points = Vec::new();
        for (answered, seconds) in (1..).zip(contest.times(method)) {
            points.push((f64::from(answered), Unit::Seconds.position(seconds)));
            all_times.push(seconds);
        }
        lines.push(Line::through(points, Look::nth(method.0)));
    }

    let frame = Frame {
        across: Axis::linear("questions answered", 0, contest.questions.len()),
        up: Axis::logarithmic("time for each", Unit::Seconds, all_times.into_iter()),
        width: WIDTH,
        height: HEIGHT,
    };
    Lines { title: contest.title(), frame, lines }
}

fn profile_panel(results: &Results, contest: &Contest) -> Lines {
    let all_ratios = results.method_ids().flat_map(|method| contest.ratios(method));
    let across = Axis::logarithmic("factor of the fastest time", Unit::Count, all_ratios);

    let mut lines = Vec::new();
    for method in results.method_ids() {
        let asked = contest.entries(method).len();
        if asked > 0 {
            let look = Look::nth(method.0);
            lines.push(staircase(&contest.ratios(method), asked, across.numbers().end, look));
        }
    }

    let up = Axis::linear("% of questions", 0, 100);
    Lines {
        title: contest.title(),
        frame: Frame { across, up, width: WIDTH, height: HEIGHT },
        lines,
    }
}

/// A line that rises by one in `asked` at each of the ascending `ratios`, and runs on to `end`.
fn staircase(ratios: &[f64], asked: usize, end: f64, look: Look) -> Line {
    let mut line = Line { look, path: vec![(0.0, 0.0)], marked: Vec::new() };
    let mut percent = 0.0;
    for ties in ratios.chunk_by(|a, b| a == b) {
        let x = Unit::Count.position(ties[0]);
        line.path.push((x, percent));
        percent += 100.0 * ties.len() as f64 / asked as f64;
        line.path.push((x, percent));
        line.marked.push((x, percent));
    }
    line.path.push((end, percent));
    line
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::row::Row;

    fn row(family: &str, solver: &str, status: Status, seconds: f64) -> Row {
        let family = family.to_owned();
        Row { family, solver: solver.to_owned(), status, seconds: Some(seconds), ..Row::default() }
    }

    #[test]
    fn only_a_solver_that_did_the_work_is_ranked() {
        let rows = [
            row("both", "a", Status::Ok, 6.0),
            row("both", "b", Status::Ok, 2.0),
            row("one", "a", Status::Ok, 4.0),
            row("one", "b", Status::SolverFailed, 0.5),
            row("neither", "a", Status::Ok, 0.1),
            row("neither", "b", Status::SolverUnused, 0.1),
        ];
        let contest = Contest::of(&Results::of(&rows), Clock::Check);

        assert_eq!(contest.times(MethodId(0)), [4.0, 6.0]);
        assert_eq!(contest.ratios(MethodId(0)), [1.0, 3.0]);
        assert_eq!(contest.times(MethodId(1)), [2.0]);
        assert_eq!(contest.tally(MethodId(1)), "1 of 2 (1 solver-failed)");
    }

    #[test]
    fn a_timeout_outside_the_solver_says_where_it_struck() {
        let rows = [Row { phase: "composing".to_owned(), ..row("m", "a", Status::Timeout, 1.0) }];
        let contest = Contest::of(&Results::of(&rows), Clock::Check);
        assert_eq!(contest.tally(MethodId(0)), "0 of 1 (1 timeout while composing)");
    }

    #[test]
    fn a_profile_ends_at_the_share_that_was_answered() {
        let line = staircase(&[1.0, 1.0, 10.0], 4, 2.0, Look::nth(0));
        assert_eq!(line.marked, [(0.0, 50.0), (1.0, 75.0)]);
        assert_eq!(line.path.last(), Some(&(2.0, 75.0)));
    }
}
