//! A model, as users of the library see it.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use hyperpctl_formats::{Matrix, ReadOptions};
use hyperpctl_limits::Budget;
use hyperpctl_model::{MarkovModel, Notice, Search, State, Value};
use hyperpctl_text::{Error, Source, write_whole};

/// A drawing with more states than this is no picture.
const MAX_DRAWN_STATES: usize = 200;

/// A discrete-time Markov chain or an MDP, with labels and variables. Clones share it.
#[derive(Clone, Debug)]
pub struct Model(pub(crate) Arc<MarkovModel>);

/// A state of a [`Model`]. Methods that take one panic if it is from a larger model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StateId(pub(crate) State);

impl StateId {
    /// Its place among the model's states, from 0.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The value that a variable of a [`Model`] has in a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VariableValue {
    /// True or false.
    Bool(bool),
    /// A whole number.
    Int(i64),
}

impl fmt::Display for VariableValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(truth) => truth.fmt(f),
            Self::Int(number) => number.fmt(f),
        }
    }
}

/// The states that a drawing shows.
struct Neighbourhood {
    /// In ascending order.
    states: Vec<State>,
    /// Whether they reach states that are left out.
    is_cut: bool,
}

impl Neighbourhood {
    /// The `starts`, and what a breadth-first search from them finds until the drawing is full.
    fn of(starts: impl Iterator<Item = State>, model: &MarkovModel) -> Self {
        let mut starts: Vec<State> = starts.collect();
        starts.sort_unstable();
        let mut search = Search::new(model.chain().states(), starts);
        let most = search.found().len().max(MAX_DRAWN_STATES);
        while search.found().len() <= most
            && let Some(state) = search.next_state()
        {
            search.extend(model.chain().successors(state).iter().copied());
        }

        let is_cut = search.found().len() > most;
        let mut states: Vec<State> = search.found().iter().copied().take(most).collect();
        states.sort_unstable();
        Self { states, is_cut }
    }
}

impl Model {
    /// Reads a file in any of the formats.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path, &ReadOptions::default(), &Budget::default())
    }

    /// Reads a file with constants, a format or limits.
    pub fn load_with(
        path: impl AsRef<Path>,
        options: &ReadOptions,
        budget: &Budget,
    ) -> Result<Self, Error> {
        Ok(Self(Arc::new(hyperpctl_formats::load(path.as_ref(), options, budget)?)))
    }

    /// Reads a text in any of the formats.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let source = Source::new("model", text);
        let model = hyperpctl_formats::read(&source, &ReadOptions::default(), &Budget::default())?;
        Ok(Self(Arc::new(model)))
    }

    /// Builds a chain from its transition matrix, by the rules for a file. An error about an entry
    /// names its row and column, from 0.
    ///
    /// ```
    /// use hyperpctl::{Checker, Matrix, Model, Options, Properties, Verdict};
    ///
    /// let mut matrix = Matrix::new(3);
    /// matrix.add(0, 1, 1.0 / 3.0);
    /// matrix.add(0, 2, "2/3");
    /// matrix.add(1, 1, 1.0);
    /// matrix.add(2, 2, 1.0);
    /// matrix.label("init", vec![0]);
    /// matrix.variable("coins", vec![1, 2, 0]);
    /// let model = Model::from_matrix(matrix)?;
    ///
    /// let properties = Properties::parse("forall s. init(s) -> P(F coins(s) = 2) = 1/3")?;
    /// let mut checker = Checker::new(&model, &properties, Options::default())?;
    /// for property in properties.iter() {
    ///     assert_eq!(checker.check(property)?.verdict, Verdict::True);
    /// }
    /// # Ok::<(), hyperpctl::Error>(())
    /// ```
    pub fn from_matrix(matrix: Matrix) -> Result<Self, Error> {
        Self::from_matrix_with(matrix, &ReadOptions::default(), &Budget::default())
    }

    /// As [`Self::from_matrix`], for a matrix of counts, a transposed one, or with limits.
    pub fn from_matrix_with(
        matrix: Matrix,
        options: &ReadOptions,
        budget: &Budget,
    ) -> Result<Self, Error> {
        Ok(Self(Arc::new(hyperpctl_formats::read_matrix(matrix, options, budget)?)))
    }

    /// Writes the model in the format of the path's extension, and tells what that cannot hold.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<Notice>, Error> {
        self.save_with(path, &Budget::default())
    }

    /// As [`Self::save`]; if a limit is reached first, the file stays as it was.
    pub fn save_with(&self, path: impl AsRef<Path>, budget: &Budget) -> Result<Vec<Notice>, Error> {
        let mut notices = hyperpctl_formats::save(&self.0, path.as_ref(), budget)?;
        notices.extend_from_slice(self.0.notices_on_saving());
        Ok(notices)
    }

    /// Refuses a path whose extension [`Self::save`] would refuse, before any work is spent on a model for it.
    pub fn validate_output(path: impl AsRef<Path>) -> Result<(), Error> {
        hyperpctl_formats::validate_output(path.as_ref())
    }

    /// Draws for Graphviz what the `marked` states reach, each with its note. Of a large part, the
    /// nearest states are drawn, and a notice says so.
    pub fn draw(
        &self,
        marked: &[(String, StateId)],
        path: impl AsRef<Path>,
    ) -> Result<Option<Notice>, Error> {
        let marks: Vec<(State, String)> =
            marked.iter().map(|(note, state)| (state.0, note.clone())).collect();
        let Neighbourhood { states, is_cut } =
            Neighbourhood::of(marks.iter().map(|&(state, _)| state), &self.0);
        write_whole(path.as_ref(), |out| hyperpctl_formats::draw(&self.0, &states, &marks, out))?;

        if !is_cut {
            return Ok(None);
        }
        let note =
            format!("the drawing has the {} nearest states; dashed ones lead on", states.len());
        Ok(Some(Notice::Note(note)))
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.0.chain().states()
    }

    /// The number of choices of all states. It is that of the states, unless the model is an MDP.
    pub fn choices(&self) -> usize {
        match self.0.open_choices() {
            Some(choices) => choices.count(),
            None => self.states(),
        }
    }

    /// The number of pairs of states with a positive probability. In an MDP, each choice counts
    /// its own.
    pub fn transitions(&self) -> usize {
        match self.0.open_choices() {
            Some(choices) => choices.transitions(),
            None => self.0.chain().transitions(),
        }
    }

    /// The name of each label, and the number of states that have it.
    pub fn labels(&self) -> impl Iterator<Item = (&str, usize)> {
        self.0.labels().iter().map(|label| (label.name.as_str(), label.states.len()))
    }

    /// The names of the state variables.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.0.values_of(0).map(|(name, _)| name)
    }

    /// The names of a PRISM program's formulas.
    pub fn formulas(&self) -> impl Iterator<Item = &str> {
        let derived = self.0.variables().iter().filter(|variable| variable.derived);
        derived.map(|variable| variable.name.as_str())
    }

    /// The names of a PRISM program's constants.
    pub fn constants(&self) -> impl Iterator<Item = &str> {
        self.0.constants().iter().map(|(name, _)| name.as_str())
    }

    /// The name of each reward structure, or `None` for one without a name.
    pub fn reward_structures(&self) -> impl Iterator<Item = Option<&str>> {
        self.0.reward_structures().iter().map(|structure| structure.name.as_deref())
    }

    /// What reading it found worth telling.
    pub fn notices(&self) -> &[Notice] {
        self.0.notices()
    }

    /// The name of `state`: the one in the file, or else its number.
    pub fn state_name(&self, state: StateId) -> String {
        self.0.state_name(state.0).into_owned()
    }

    /// The name of each of [`Self::variables`], with its value in `state`.
    pub fn valuation(&self, state: StateId) -> impl Iterator<Item = (&str, VariableValue)> {
        self.0.values_of(state.0).map(|(name, value)| match value {
            Value::Bool(truth) => (name, VariableValue::Bool(truth)),
            Value::Int(number) => (name, VariableValue::Int(number)),
            Value::Rational(_) => unreachable!("only a formula can have a fraction for its value"),
        })
    }

    /// The name of `state` with its labels and variables, as in `s0 (init, h=0)`.
    pub fn describe(&self, state: StateId) -> String {
        self.0.describe(state.0)
    }
}
