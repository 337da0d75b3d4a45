//! The header of an edge list: which column holds which part of a transition.

use hyperpctl_model::Notice;
use hyperpctl_text::Error;

use super::cell::{is_number, is_text};
use super::record::{Record, Separator, column};
use super::sheet::Sheet;

// The headings of each column, as `simplified` gives them. Of several, the first one here counts.
const SOURCE: &[&str] = &[
    "from", "source", "src", "state", "var1", "current", "cur", "curr", "start", "origin", "old",
    "initial", "before", "s", "i", "u", "t", "row", "row0", "level0",
];
/// So many of those are not also what a state might be called.
const USUAL_SOURCES: usize = 5;
const TARGET: &[&str] = &[
    "to",
    "target",
    "destination",
    "dst",
    "next",
    "var2",
    "dest",
    "tgt",
    "successor",
    "end",
    "new",
    "final",
    "after",
    "sprime",
    "snext",
    "nexts",
    "j",
    "v",
    "t1",
    "col",
    "column",
    "col0",
    "level1",
];
/// Where one of these is the source, the state that would otherwise be the source is the target.
const PREVIOUS: &[&str] = &["previous", "prev", "last", "lag"];
const PRESENT: &[&str] = &["state", "current", "cur", "curr"];
/// Headings that are a pair only with each other.
const NUMBERED: [(&str, &str); 3] = [("1", "2"), ("0", "1"), ("s1", "s2")];
const PROBABILITY: &[&str] = &[
    "probability",
    "prob",
    "p",
    "proportion",
    "weight",
    "count",
    "frequency",
    "freq",
    "n",
    "value",
    "probabilities",
    "transitionprobability",
    "pr",
    "prop",
    "share",
    "percent",
    "counts",
    "size",
];
const ACTION: &[&str] = &["action"];
const REWARD: &[&str] = &["reward", "rewards"];

/// Where the parts of a transition stand in a record.
pub(super) struct Columns<'a> {
    /// The lines above the header.
    pub(super) titles: Vec<Record<'a>>,
    pub(super) header: Record<'a>,
    /// How many cells at the start of a row have none above them, as R's row numbers have not.
    pub(super) unheaded: usize,
    pub(super) source: usize,
    pub(super) target: usize,
    pub(super) probability: usize,
    pub(super) action: Option<usize>,
    pub(super) reward: Option<usize>,
}

impl<'a> Columns<'a> {
    /// The columns of `sheet`, if the header of an edge list stands near its top.
    pub(super) fn of(sheet: &Sheet<'a>) -> Option<Self> {
        let sample: Vec<Record> = sheet.sample().collect();
        let mut above_numbers = (0..sample.len()).take_while(|&index| sample[index].has_text());
        above_numbers.find_map(|index| Self::under(&sample, index, sheet.separator))
    }

    /// The columns, if the record at this `index` of the `sample` is such a header.
    fn under(sample: &[Record<'a>], index: usize, separator: Separator) -> Option<Self> {
        // Of the headings, only pandas' `0` is a number.
        if sample[index].cells().filter(|cell| is_number(cell)).nth(1).is_some() {
            return None;
        }
        let mut header = sample[index].clone();
        let rows = &sample[index + 1..];
        // NumPy makes a comment of a header.
        header.skip(usize::from(separator == Separator::Blanks && header.cell(0) == "#"));

        let headings: Vec<String> = header.cells().map(simplified).collect();
        let (source, target) = source_and_target(&header, &headings)?;
        let action = find(&headings, ACTION);
        let reward = find(&headings, REWARD);
        let probability = find(&headings, PROBABILITY).or_else(|| {
            // Whatever the only other column is called, it can hold nothing else.
            let known = [Some(source), Some(target), action, reward];
            let mut others = (0..headings.len())
                .filter(|&column| !headings[column].is_empty() && !known.contains(&Some(column)));
            others.next().filter(|_| others.next().is_none())
        })?;

        let is_numbered_by_r = |row: &Record| {
            row.len() == header.len() + 1 && (row.is_quoted(0) || separator == Separator::Blanks)
        };
        let unheaded = usize::from(rows.first().is_some_and(is_numbered_by_r));

        // A matrix whose states are called like headings has those names beside it too.
        let is_beside =
            |heading: &str| is_text(heading) && column(rows, 0).any(|name| name == heading);
        let has_names_beside = !column(rows, target + unheaded).any(is_text)
            && (is_beside(header.cell(target)) || is_beside(header.cell(probability)));
        // With names above it alone, such as `start,middle,end`, it has a row of numbers for each.
        let names = headings.iter().filter(|heading| !heading.is_empty()).count();
        let is_square = rows.iter().filter(|row| !row.has_text()).count() == names;
        let is_usual = |column: usize, usual: &[&str]| usual.contains(&headings[column].as_str());
        let may_be_states =
            !is_usual(probability, PROBABILITY) && !is_usual(source, &SOURCE[..USUAL_SOURCES]);
        let is_matrix = has_names_beside || may_be_states && is_square;
        // Among the words of a title or a comment, such as `p from state to state`, headings are chance.
        let may_be_prose = separator == Separator::Blanks || header.is_comment() || index > 0;
        let fits = |row: &Record| {
            row.extent() <= header.len() + unheaded && is_number(row.cell(probability + unheaded))
        };
        if is_matrix || may_be_prose && !rows.iter().take(2).any(fits) {
            return None;
        }

        let titles = sample[..index].to_vec();
        Some(Self { titles, header, unheaded, source, target, probability, action, reward })
    }

    /// What there is to tell of the headings. It is an error if a column that is read has a namesake.
    pub(super) fn notices(&self) -> Result<Vec<Notice>, Error> {
        let mut read = vec![self.source, self.target, self.probability];
        read.extend(self.action.iter().chain(&self.reward));

        let mut unread = Vec::new();
        for (column, heading) in self.header.cells().enumerate() {
            // A column without a heading is the index that pandas and R put in front.
            if heading.is_empty() || read.contains(&column) {
                continue;
            }
            if read.iter().any(|&other| letters(self.header.cell(other)) == letters(heading)) {
                let message = format!("two columns are `{heading}`");
                return Err(self.header.error_at(column, message));
            }
            unread.push(format!("`{heading}`"));
        }

        let mut notices = Vec::new();
        if !unread.is_empty() {
            let unread = unread.join(", ");
            notices.push(Notice::Warning(format!("these columns were not read: {unread}")));
        }
        let heading = self.header.cell(self.probability);
        if !PROBABILITY.contains(&simplified(heading).as_str()) {
            notices.push(Notice::Note(format!(
                "the column `{heading}` was read as the probabilities"
            )));
        }
        Ok(notices)
    }
}

fn source_and_target(header: &Record, headings: &[String]) -> Option<(usize, usize)> {
    let pair = |sources, targets| find(headings, sources).zip(find(headings, targets));
    let numbered = NUMBERED.iter().find_map(|(source, target)| {
        // `state1,state2,p` has the same start as a matrix of `state1,state2,state3`.
        let columns = find(headings, &[source]).zip(find(headings, &[target]));
        let has_probability = find(headings, PROBABILITY).is_some();
        columns.filter(|&(source, _)| has_probability && is_text(header.cell(source)))
    });
    let named = pair(SOURCE, TARGET).or(pair(PREVIOUS, PRESENT)).or(pair(PREVIOUS, TARGET));
    named.or(numbered)
}

/// The letters and digits of `heading` in lower case, so that `From state` is `fromstate`.
fn letters(heading: &str) -> String {
    heading.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
}

/// Those [`letters`] that tell the column's role, so that `From state` and `state_from` are `from`.
fn simplified(heading: &str) -> String {
    let letters = match heading.strip_suffix('\'') {
        Some("s" | "S") => return "sprime".to_owned(),
        Some("state" | "State") => return "next".to_owned(),
        _ => letters(heading),
    };
    let without_id = letters.strip_suffix("id").unwrap_or(&letters);
    for noun in ["state", "status", "node"] {
        match without_id.strip_prefix(noun).or(without_id.strip_suffix(noun)) {
            Some("") => return "state".to_owned(),
            Some(role) => return role.to_owned(),
            None => {}
        }
    }
    if without_id.len() > 1 { without_id.to_owned() } else { letters }
}

/// The column that has the first of the `wanted` headings that any has.
fn find(headings: &[String], wanted: &[&str]) -> Option<usize> {
    wanted.iter().find_map(|wanted| headings.iter().position(|heading| heading == wanted))
}
