//! Both methods against the values under every tuple of schedulers.

use fastrand::Rng;
use hyperpctl_engine::typed::{Atom, Formula, Measure, Term};
use hyperpctl_limits::Budget;
use hyperpctl_logic::{Connective, Quantifier, Relation};
use hyperpctl_model::{Choice, Copies, MarkovModel};
use hyperpctl_number::Rational;
use hyperpctl_quantity::{Form, Until, Window};
use hyperpctl_settings::{Settings, Stats};
use hyperpctl_text::Source;

use crate::bounds::Objective;
use crate::testing::{Value, random_mdp, schedulers, term, values};
use crate::{Method, Question, decide};

/// The probability of `hold U goal` for the run from state 0 under one of the schedulers.
struct Probability {
    scheduler: usize,
    goal: usize,
    window: Window,
    /// Its value under each scheduler of the model.
    values: Vec<Rational>,
}

/// That the first probability, less the second, stands in a relation to a constant.
struct Comparison {
    sides: [Probability; 2],
    relation: Relation,
    constant: Rational,
}

/// Some comparisons, of which all or any must hold, under a prefix.
struct Property {
    prefix: Vec<Quantifier>,
    connective: Connective,
    comparisons: Vec<Comparison>,
    /// The schedulers of the model.
    schedulers: Vec<Vec<Choice>>,
}

impl Probability {
    fn random(model: &MarkovModel, quantifiers: usize, random: &mut Rng) -> Self {
        let goal = random.usize(1..3);
        let window = Window { first: 0, last: (random.u8(..3) == 0).then(|| random.u64(1..5)) };
        let term = term(model, goal, Objective::Probability(window));
        let choices = model.choices().unwrap();
        let value = |chosen: Vec<Choice>| match values(&term, choices, &chosen).swap_remove(0) {
            Value::Finite(value) => value,
            Value::Infinite => unreachable!("it is a probability"),
        };
        let values = schedulers(choices).into_iter().map(value).collect();
        Self { scheduler: random.usize(..quantifiers), goal, window, values }
    }

    /// The variable of each scheduler's run has the number of that scheduler.
    fn term(&self) -> Term {
        let label = |label| Formula::Atom(Atom::Label(label as u32), self.scheduler);
        Term::Measure(Box::new(Measure {
            counters: Vec::new(),
            steps: None,
            form: Form::Until(Until { window: self.window, negated: false }),
            operands: vec![label(0), label(self.goal)],
            reward: None,
            free: vec![self.scheduler],
            span: Source::new("property", "P").span(0..1),
            cases: Vec::new(),
        }))
    }
}

impl Comparison {
    /// Its constant is the difference under some schedulers, so that ties are common.
    fn random(model: &MarkovModel, quantifiers: usize, random: &mut Rng) -> Self {
        let sides = [(); 2].map(|()| Probability::random(model, quantifiers, random));
        let constant =
            random.choice(&sides[0].values).unwrap() - random.choice(&sides[1].values).unwrap();
        let relations = [
            Relation::Less,
            Relation::AtMost,
            Relation::Equal,
            Relation::Unequal,
            Relation::Greater,
        ];
        Self { sides, relation: random.choice(relations).unwrap(), constant }
    }

    fn holds(&self, tuple: &[usize]) -> bool {
        let [first, second] = self.sides.each_ref().map(|side| &side.values[tuple[side.scheduler]]);
        let difference = first - second;
        match self.relation {
            Relation::Less => difference < self.constant,
            Relation::AtMost => difference <= self.constant,
            Relation::Equal => difference == self.constant,
            Relation::Unequal => difference != self.constant,
            Relation::AtLeast => difference >= self.constant,
            Relation::Greater => difference > self.constant,
        }
    }

    fn formula(&self) -> Formula {
        let difference = self.sides[0].term().minus(self.sides[1].term());
        Formula::compare(difference, self.relation, Term::Constant(self.constant.clone().into()))
    }
}

impl Property {
    fn random(model: &MarkovModel, quantifiers: usize, random: &mut Rng) -> Self {
        let quantifier = |_| if random.bool() { Quantifier::Exists } else { Quantifier::Forall };
        Self {
            prefix: (0..quantifiers).map(quantifier).collect(),
            connective: if random.bool() { Connective::And } else { Connective::Or },
            comparisons: (0..random.usize(1..4))
                .map(|_| Comparison::random(model, quantifiers, random))
                .collect(),
            schedulers: schedulers(model.choices().unwrap()),
        }
    }

    /// Whether it holds once its first quantifiers have taken the schedulers of this `tuple`.
    fn holds(&self, tuple: &[usize]) -> bool {
        let mut under_next =
            (0..self.schedulers.len()).map(|next| self.holds(&[tuple, &[next]].concat()));
        let mut comparisons = self.comparisons.iter().map(|comparison| comparison.holds(tuple));
        match (self.prefix.get(tuple.len()), self.connective) {
            (Some(Quantifier::Exists), _) => under_next.any(|holds| holds),
            (Some(Quantifier::Forall), _) => under_next.all(|holds| holds),
            (None, Connective::And) => comparisons.all(|holds| holds),
            (None, _) => comparisons.any(|holds| holds),
        }
    }

    fn body(&self) -> Formula {
        let mut body = Formula::Connect(
            self.connective,
            self.comparisons.iter().map(Comparison::formula).collect(),
        );
        for var in (0..self.prefix.len()).rev() {
            let is_first =
                Formula::compare(Term::Atom(Atom::Index, var), Relation::Equal, Term::integer(0));
            let guarded =
                Formula::all(vec![Formula::Atom(Atom::Copy(var as u32), var), is_first, body]);
            body = Formula::Quantify(Quantifier::Exists, var, Box::new(guarded));
        }
        body
    }

    /// The schedulers that the `chosen` choices give to the leading run of one quantifier.
    fn witnessed(&self, chosen: &[Choice], model: &MarkovModel) -> Vec<usize> {
        let choices = model.choices().unwrap();
        let leading = self.prefix.iter().take_while(|&&quantifier| quantifier == self.prefix[0]);
        let number = |(_, of_copy): (_, &[Choice])| {
            let of_model: Vec<Choice> =
                of_copy.iter().map(|choice| Choice(choice.0 % choices.count() as u32)).collect();
            self.schedulers.iter().position(|scheduler| *scheduler == of_model).unwrap()
        };
        leading.zip(chosen.chunks(choices.states())).map(number).collect()
    }
}

/// Asserts the verdicts and witnesses of a `method` on so many random `properties`, and gives its work.
fn assert_decides(method: Method, properties: u64) -> Stats {
    let budget = &Budget::default();
    let mut stats = Stats::default();
    let mut held = 0;
    for seed in 0..properties {
        let random = &mut Rng::with_seed(seed);
        let quantifiers = 1 + seed as usize % 3;
        let model = random_mdp([7, 5, 3][quantifiers - 1], false, random);
        let property = Property::random(&model, quantifiers, random);
        let copies = &Copies::new(model.clone(), quantifiers, budget).unwrap();
        let seeing = &vec![None; quantifiers];
        let question =
            Question { copies, prefix: &property.prefix, seeing, body: &property.body() };
        let decision =
            decide(question, method, &Settings::default(), budget, &mut stats, &mut Vec::new())
                .unwrap();

        assert_eq!(decision.holds, property.holds(&[]), "seed {seed}");
        let owes_witness = decision.holds == (property.prefix[0] == Quantifier::Exists);
        assert_eq!(decision.chosen.is_some(), owes_witness, "seed {seed}");
        if let Some(chosen) = &decision.chosen {
            assert_eq!(
                property.holds(&property.witnessed(chosen, &model)),
                decision.holds,
                "seed {seed}"
            );
        }
        held += u64::from(decision.holds);
    }
    assert!(properties / 4 < held && held < properties * 3 / 4, "{held} of {properties} hold");
    stats
}

#[test]
fn the_search_gives_the_right_verdict_and_a_real_witness() {
    assert_decides(Method::Search, 400);
}

#[test]
fn enumeration_gives_the_same_and_checks_far_more_schedulers() {
    let enumerated = assert_decides(Method::Enumerate, 45).schedulers_checked;
    let searched = assert_decides(Method::Search, 45).schedulers_checked;
    assert!(3 * searched < enumerated, "{searched} against {enumerated}");
}
