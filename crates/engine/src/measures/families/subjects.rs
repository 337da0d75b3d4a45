//! Which classes of states the subject of a measure counts, and with what weight.
//!
//! Trying each class for each of as many subjects would take quadratic time. But `x(s) = v` can hold
//! only where `x` is `v`, so the classes are listed once by the values that such equations ask for.

use hyperpctl_number::Rational;
use hyperpctl_text::Error;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::compare::ground::Ground;
use crate::domains::{Binding, Bindings, DomainId};
use crate::measures::Measures;
use crate::measures::classes::{ClassId, Classes};
use crate::measures::ids::ClassesId;
use crate::plan::{Multiple, NodeId, RUN};

type Values = SmallVec<[Rational; 2]>;

/// For some classes, and some sums that ask of a state, the classes by the values of those sums.
#[derive(Default)]
pub(super) struct Indices(FxHashMap<(ClassesId, Vec<Vec<Multiple>>), Index>);

#[derive(Default)]
struct Index {
    by_values: FxHashMap<Values, SmallVec<[ClassId; 2]>>,
    /// Those in which some sum is no rational number.
    others: Vec<ClassId>,
}

/// The classes in which a subject is true, or is not 0.
#[derive(Default)]
pub(super) struct Counted {
    /// Ascending.
    pub(super) classes: SmallVec<[ClassId; 2]>,
    /// The value in each; empty if they are all 1.
    pub(super) weights: Vec<Rational>,
}

impl Measures<'_> {
    /// What a `subject` counts of `classes` that it cannot tell apart. The `bindings` have its counters.
    /// `None` if it lacks a rational value in some state.
    pub(super) fn counted(
        &mut self,
        subject: NodeId,
        classes: &Classes,
        bindings: &mut Bindings,
    ) -> Result<Option<Counted>, Error> {
        let mut counted = Counted::default();
        for (count, class) in self.candidates(subject, classes, bindings)?.into_iter().enumerate() {
            self.context.budget.tick_unreported(count + 1)?;
            bindings[RUN] = Binding::Member(classes.representative(class), DomainId::ALL);
            let weight = if self.plan[subject].node.is_formula() {
                self.truth(subject, bindings)?.known().map(|truth| u8::from(truth).into())
            } else {
                rational(self.ground(subject, bindings)?)
            };
            let Some(weight) = weight else {
                return Ok(None);
            };
            if !weight.is_zero() {
                counted.classes.push(class);
                counted.weights.push(weight);
            }
        }
        if counted.weights.iter().all(Rational::is_one) {
            counted.weights = Vec::new();
        }
        Ok(Some(counted))
    }

    /// Some classes, ascending, outside which the `subject` is false or 0.
    fn candidates(
        &mut self,
        subject: NodeId,
        classes: &Classes,
        bindings: &mut Bindings,
    ) -> Result<Vec<ClassId>, Error> {
        let equations = self.plan.equations(subject).into_iter();
        let (sums, wanted): (Vec<_>, Vec<_>) =
            equations.map(|equation| (equation.of_state, equation.wanted)).unzip();
        let Some(wanted) = self.values(&wanted, bindings)?.filter(|_| !sums.is_empty()) else {
            return Ok((0..classes.count() as ClassId).collect());
        };

        let key = (classes.id, sums);
        if !self.cache.families.indices.0.contains_key(&key) {
            let index = self.index(classes, &key.1, bindings)?;
            self.cache.families.indices.0.insert(key.clone(), index);
        }
        let Index { by_values, others } = &self.cache.families.indices.0[&key];
        let mut candidates = others.clone();
        candidates.extend(by_values.get(&wanted).into_iter().flatten());
        candidates.sort_unstable();
        Ok(candidates)
    }

    fn index(
        &mut self,
        classes: &Classes,
        sums: &[Vec<Multiple>],
        bindings: &mut Bindings,
    ) -> Result<Index, Error> {
        let mut index = Index::default();
        for class in 0..classes.count() as ClassId {
            self.context.budget.tick_unreported(class as usize)?;
            bindings[RUN] = Binding::Member(classes.representative(class), DomainId::ALL);
            match self.values(sums, bindings)? {
                Some(values) => index.by_values.entry(values).or_default().push(class),
                None => index.others.push(class),
            }
        }
        Ok(index)
    }

    /// The value of each of the `sums`, if they are all rational.
    fn values(
        &mut self,
        sums: &[Vec<Multiple>],
        bindings: &mut Bindings,
    ) -> Result<Option<Values>, Error> {
        let mut values = Values::new();
        for multiples in sums {
            let mut sum = Rational::ZERO;
            for Multiple { term, factor } in multiples {
                let Some(value) = rational(self.ground(*term, bindings)?) else {
                    return Ok(None);
                };
                sum += value * factor;
            }
            values.push(sum);
        }
        Ok(Some(values))
    }
}

fn rational(term: Ground) -> Option<Rational> {
    match term {
        Ground::Number(value) => value.as_rational().cloned(),
        _ => None,
    }
}
