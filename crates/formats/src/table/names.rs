//! Which state each name in a table means.

use hyperpctl_model::{Description, State};
use hyperpctl_text::did_you_mean;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cell::{self, whole_number};
use crate::common::interner::Interner;

/// The cells that are not empty, with `1.0` and `1` as one. It serves to find a table's shape.
#[derive(Default)]
pub(super) struct NameSet(FxHashSet<String>);

impl NameSet {
    pub(super) fn has(&self, cell: &str) -> bool {
        self.0.contains(&*whole_number(cell).unwrap_or(cell.into()))
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }
}

impl<'a> FromIterator<&'a str> for NameSet {
    fn from_iter<I: IntoIterator<Item = &'a str>>(cells: I) -> Self {
        let filled = cells.into_iter().filter(|cell| !cell.is_empty());
        Self(filled.map(|cell| whole_number(cell).unwrap_or(cell.into()).into_owned()).collect())
    }
}

/// Whether `names` only count from 0 or from 1, as those do that pandas and R make up. R puts a `V`
/// or an `X` before those of columns.
pub(super) fn is_numbering<'a>(names: impl Iterator<Item = &'a str>) -> bool {
    let mut numbers =
        names.map(|name| name.strip_prefix(['V', 'X']).unwrap_or(name).parse::<usize>());
    let Some(Ok(start @ (0 | 1))) = numbers.next() else { return false };
    numbers.zip(start + 1..).all(|(number, expected)| number == Ok(expected))
}

/// The names in the distinct cells of a table's two `sides`: its sources, and its targets.
///
/// One missing value makes pandas write a whole column as `0.0`, `1.0`, …. So `1.0` is the state `1`,
/// unless one side has both.
pub(super) fn names_in(sides: [&[&str]; 2]) -> [Vec<String>; 2] {
    let mut spelt_twice = FxHashSet::default();
    for side in sides.iter().filter(|side| side.iter().any(|cell| cell.contains(['.', ',']))) {
        let mut seen = FxHashSet::default();
        let numbers = side.iter().filter_map(|cell| whole_number(cell));
        spelt_twice.extend(numbers.filter(|number| !seen.insert(number.clone())));
    }

    let name = |cell: &&str| match whole_number(cell) {
        Some(number) if !spelt_twice.contains(&number) => number.into_owned(),
        _ => cell::name(cell).into_owned(),
    };
    sides.map(|side| side.iter().map(name).collect())
}

/// The states of a table, in the order in which they are named.
#[derive(Default)]
pub(super) struct States {
    names: Interner,
    aliases: Vec<(String, State)>,
}

impl States {
    /// The state of each of the `names`, which is new if the name is. What the `cells` call it finds
    /// it too.
    pub(super) fn mention(&mut self, names: &[String], cells: &[&str]) -> Vec<State> {
        let mut states = Vec::new();
        for (name, cell) in names.iter().zip(cells) {
            let state = self.names.intern(name) as State;
            let written = cell::name(cell);
            if written != *name {
                self.aliases.push((written.into_owned(), state));
            }
            states.push(state);
        }
        states
    }

    pub(super) fn len(&self) -> usize {
        self.names.len()
    }

    pub(super) fn describe(self, description: &mut Description) {
        description.names = Some(self.names.into_names());
        description.aliases = self.aliases;
    }
}

/// Why the names beside a matrix do not go with those above it.
pub(super) struct Mismatch {
    pub(super) row: usize,
    pub(super) message: String,
}

/// Rewrites the names `beside` and `above` a matrix so that those of one state are equal. `corner` is
/// the cell between them as it is written, if there is one.
pub(super) fn reconcile(
    beside: &mut Vec<String>,
    above: &mut Vec<String>,
    corner: Option<&str>,
) -> Result<(), Mismatch> {
    let is_square = beside.len() == above.len();
    let counts_rows = is_square && is_numbering(beside.iter().map(String::as_str));
    let counts_columns = is_square && is_numbering(above.iter().map(String::as_str));
    let shared = count_shared(beside, 0, above, 0);
    // Under an empty corner, pandas counts from 0 on a side that was given no names.
    let may_be_pandas = corner == Some("");
    if shared > 0 {
        let counts_from_zero = counts_rows && beside[0] == "0" || counts_columns && above[0] == "0";
        if may_be_pandas && counts_from_zero && shared < beside.len() {
            return Err(index_or_names());
        }
        return refuse_misspelling(beside, above);
    }

    // Letters alone before numbers that count, as in `V1` or `s1`, are part of the names. But R puts
    // an `X` before a name that is a number.
    let prefixes = Prefixes::of(beside, above);
    let is_from_r = &above[0][..prefixes.above] == "X" && !may_be_pandas;
    let is_word = |prefix: &str| prefix.ends_with(|c: char| !c.is_alphanumeric());
    let has_words = is_word(&beside[0][..prefixes.beside]) || is_word(&above[0][..prefixes.above]);
    let mut pairs = beside.iter().zip(&*above);
    let is_in_order = pairs.all(|(row, column)| row[prefixes.beside..] == column[prefixes.above..]);
    let matches_all = prefixes.shared == beside.len() && (has_words || is_from_r || !is_in_order);

    if (counts_rows || counts_columns) && !matches_all {
        // A cross table has a heading in its corner, and its numbers are names.
        let are_numbers = beside.iter().chain(&*above).all(|name| cell::is_number(name));
        let has_heading = corner.is_some_and(|corner| !corner.trim_matches('"').is_empty());
        if has_heading && (are_numbers || has_words) || is_from_r {
            return Err(index_or_names());
        }
        if counts_rows {
            beside.clone_from(above);
        } else {
            above.clone_from(beside);
        }
        return Ok(());
    }

    if prefixes.shared == 0 {
        let hint = did_you_mean(&beside[0], above.iter().map(String::as_str));
        let message = format!(
            "as a matrix, this table needs the same names above and beside it, and as an edge list a \
             header such as `from,to,probability`; no column is named `{}`{hint}",
            beside[0]
        );
        return Err(Mismatch { row: 0, message });
    }
    beside.iter_mut().for_each(|name| name.replace_range(..prefixes.beside, ""));
    above.iter_mut().for_each(|name| name.replace_range(..prefixes.above, ""));
    refuse_misspelling(beside, above)
}

fn index_or_names() -> Mismatch {
    let message = "the numbers on one side may only count the states that the other side names, or \
        they may name states of their own; delete them if they count, and otherwise give each state \
        a row and a column";
    Mismatch { row: 0, message: message.to_owned() }
}

/// Refuses a row and a column that both lack a partner, if their names differ only in case, or as R
/// makes `New.York` of `New York`.
fn refuse_misspelling(beside: &[String], above: &[String]) -> Result<(), Mismatch> {
    let rows: FxHashSet<&String> = beside.iter().collect();
    let columns: FxHashSet<&String> = above.iter().collect();
    let rowless = above.iter().filter(|name| !rows.contains(name));
    let rowless: FxHashMap<String, &String> =
        rowless.map(|name| (name.to_lowercase(), name)).collect();

    for (row, name) in beside.iter().enumerate().filter(|(_, name)| !columns.contains(name)) {
        let lower_case = name.to_lowercase();
        let dotted = lower_case.replace(|c: char| !c.is_alphanumeric() && c != '_', ".");
        let spellings = [format!("x{dotted}"), dotted, lower_case];
        if let Some(column) = spellings.iter().find_map(|spelling| rowless.get(spelling)) {
            let message = format!(
                "no column is named `{name}`; did you mean `{column}`? If they are two states, give \
                 each a row and a column"
            );
            return Err(Mismatch { row, message });
        }
    }
    Ok(())
}

/// The lengths of the prefixes, such as `From_` and `To_`, without which two sides share most names.
#[derive(Default)]
struct Prefixes {
    beside: usize,
    above: usize,
    shared: usize,
}

impl Prefixes {
    /// Of equally good ones, these are the shortest.
    fn of(beside: &[String], above: &[String]) -> Self {
        let mut best = Self::default();
        for beside_length in prefix_lengths(beside) {
            for above_length in prefix_lengths(above) {
                let shared = count_shared(beside, beside_length, above, above_length);
                if shared > best.shared {
                    best = Self { beside: beside_length, above: above_length, shared };
                }
            }
        }
        best
    }
}

/// The lengths of the first few prefixes that all `names` have and that end where a word does, or
/// where the names part.
fn prefix_lengths(names: &[String]) -> Vec<usize> {
    const MAX_WORDS: usize = 8;
    let first = &names[0];
    let mut lengths = vec![0];
    for (last, (length, next)) in first.chars().zip(first.char_indices().skip(1)) {
        let prefix = &first[..length];
        let is_shared = names.iter().all(|name| name.starts_with(prefix) && name.len() > length);
        if !is_shared || lengths.len() > MAX_WORDS {
            break;
        }
        let starts_word = !next.is_whitespace() && !last.is_alphanumeric()
            || next.is_numeric() && last.is_alphabetic()
            || next.is_uppercase() && last.is_lowercase();
        let ends_what_is_shared = !names.iter().all(|name| name[length..].starts_with(next));
        if starts_word || ends_what_is_shared {
            lengths.push(length);
        }
    }
    lengths
}

/// How many names two sides share, without prefixes of these lengths.
fn count_shared(
    beside: &[String],
    beside_prefix: usize,
    above: &[String],
    above_prefix: usize,
) -> usize {
    let above: FxHashSet<&str> = above.iter().map(|name| &name[above_prefix..]).collect();
    beside.iter().filter(|name| above.contains(&name[beside_prefix..])).count()
}
