//! Random MDPs, and formulas under scheduler quantifiers.

use std::ops::Range;

use super::chains;
use super::formulas::Generator;
use super::scope::Scope;
use crate::syntax::{
    Bound, Formula, Horizon, Mdp, Path, Quantity, Scheduled, Spelling, Term, Var, Whole,
};

const MAX_CHOICES: usize = 3;

impl Generator {
    /// An MDP with at least two and at most so many `schedulers`. Its first reward is often 0 and
    /// never negative. Certain steps are common, and so are end components.
    pub(crate) fn mdp(&mut self, sizes: Range<usize>, schedulers: usize) -> Mdp {
        let states = self.dice.roll(sizes);
        let mut variants = Vec::new();
        for _ in 0..MAX_CHOICES {
            let may_be_stiff = self.dice.one_in(4);
            let mut chain = chains::chain(&mut self.dice, states, may_be_stiff);
            chain.structures = vec![
                chains::structure(&mut self.dice, &chain, &["0", "0", "1", "1", "1/2"]),
                chains::structure(&mut self.dice, &chain, &["0", "0", "2", "2", "-1/3"]),
            ];
            variants.push(chain);
        }

        let mut choices = vec![1; states];
        for _ in 0..2 * states {
            let state = self.dice.roll(..states);
            choices[state] += 1;
            if choices[state] > MAX_CHOICES || choices.iter().product::<usize>() > schedulers {
                choices[state] -= 1;
            }
        }
        Mdp { variants, choices }
    }

    /// The `body` under so many scheduler quantifiers.
    pub(crate) fn scheduled(&mut self, schedulers: usize, body: Formula) -> Scheduled {
        let quantifiers = (0..schedulers).map(|_| self.dice.pick(&["forall", "exists"])).collect();
        Scheduled { quantifiers, seeing: vec![None; schedulers], body }
    }

    /// A term of two runs, within two terms over some of their states.
    pub(crate) fn closed_term(&mut self) -> Term {
        let mut term = self.term(Scope::of(2), 1);
        // Many states have a say in the next steps from all starts, and each would choose for itself.
        let is_from_all = !self.dice.one_in(3);
        if is_from_all {
            let chance = |bound, var| {
                Quantity::Probability(Path::eventually(bound, Formula::Label(1, var))).into()
            };
            let step = self.dice.roll(1..3);
            let sides = [chance(Bound::between(step, step), 0), chance(Bound::Always, 1)];
            term = Term::Apply(self.dice.pick(&["-", "-", "+", "/"]), Box::new(sides));
        }
        for var in [1, 0] {
            if is_from_all && var == 0 {
                return Term::OverStates("sum", var, Box::new(Formula::True), Box::new(term));
            }
            let filter = match self.dice.roll(..4) {
                0 => Formula::Label(0, var),
                1 => Formula::True,
                _ => Formula::Named(self.dice.roll(..3), var),
            };
            let name = self.dice.pick(&["sum", "max", "min"]);
            term = Term::OverStates(name, var, Box::new(filter), Box::new(term));
        }
        term
    }

    /// As [`Self::scheduled`], where most of the schedulers see only a part of the state.
    pub(crate) fn partly_blind(&mut self, schedulers: usize, body: Formula) -> Scheduled {
        let views: [Option<&[&str]>; 5] =
            [Some(&[]), Some(&[]), Some(&["a"]), Some(&["b", "x"]), None];
        let seeing = (0..schedulers).map(|_| self.dice.pick(&views)).collect();
        Scheduled { seeing, ..self.scheduled(schedulers, body) }
    }

    /// Comparisons of terms of one run each, whose `variables` start in guarded states of an `mdp`.
    pub(crate) fn sentence_of_single_runs(&mut self, variables: usize, mdp: &Mdp) -> Formula {
        let mut body = self.comparison_of_single_runs(variables);
        for _ in 0..self.dice.roll(..3) {
            let sides = [self.comparison_of_single_runs(variables), body];
            body = Formula::Connect(self.dice.connective(), Box::new(sides));
        }

        for var in (0..variables).rev() {
            let guard = if self.dice.one_in(4) {
                Formula::Label(1, var)
            } else {
                Formula::Named(self.dice.roll(..mdp.choices.len()), var)
            };
            let sides = Box::new([guard, body]);
            body = if self.dice.one_in(2) {
                Formula::Exists(var, Box::new(Formula::Connect("&", sides)))
            } else {
                Formula::Forall(var, Box::new(Formula::Connect("->", sides)))
            };
        }
        body
    }

    fn comparison_of_single_runs(&mut self, variables: usize) -> Formula {
        let is_of_rewards = self.dice.one_in(3);
        let term = |generator: &mut Self| {
            let var = generator.dice.roll(..variables);
            if is_of_rewards { generator.reward_of(var) } else { generator.chance_of(var) }
        };

        let mut left = term(self);
        if self.dice.one_in(4) {
            left = Term::Apply(self.dice.operator(), Box::new([left, term(self)]));
        }
        let right = if self.dice.one_in(3) {
            Term::Number(self.dice.pick(&["0", "1", "1/2", "1/2", "1/3", "1/4", "2"]))
        } else {
            term(self)
        };
        Formula::Compare(self.dice.relation(), Box::new([left, right]))
    }

    fn chance_of(&mut self, var: Var) -> Term {
        let label = self.dice.roll(..2);
        let goal = Formula::Label(label, var);
        let other = Formula::Not(Box::new(Formula::Label(1 - label, var)));
        let steps = Bound::Compared("<=", Whole::Literal(self.dice.roll(1..5) as i64));
        let path = match self.dice.roll(..6) {
            0 => Path::until(other, steps, goal),
            1 => Path::until(other, Bound::Always, goal),
            2 => Path::Globally(Bound::Always, Box::new(Path::State(other))),
            _ => Path::eventually(Bound::Always, goal),
        };
        Quantity::Probability(path).into()
    }

    fn reward_of(&mut self, var: Var) -> Term {
        let goal = Formula::Label(self.dice.roll(..2), var);
        if self.dice.one_in(3) {
            return Quantity::RunReward(var, Path::eventually(Bound::Always, goal)).into();
        }
        let structure = Term::Structure(self.dice.pick(&[0, 0, 0, 1]), Spelling::Bare, var);
        Quantity::Reward(structure, Horizon::Reaching(goal)).into()
    }
}
