//! The search for the choices of a block that further blocks follow.
//!
//! Once the runs meet no open state of the block, the next block tries to refute those choices. An
//! answer that did so often refutes others too: if bounds show that the formula fails with the next
//! block's choices fixed to it, then it answers all the choices that are left.

use std::collections::VecDeque;

use hyperpctl_model::Choice;
use hyperpctl_text::Error;

use super::branch::Advice;
use super::descend::{Descent, Found, Search, with_stack};
use super::evaluate::{Focus, refuted_among};
use super::frontier::Frontier;
use super::position::Position;
use super::siblings::Lineage;
use crate::chains::Chains;
use crate::circuit::{Circuit, NodeId};
use crate::lookalikes::Lookalikes;
use crate::progress::Progress;
use crate::question::Block;

/// So many of the next block's latest answers are kept.
const KEPT_ANSWERS: usize = 8;

struct Alternation<'s, 'a, 'b> {
    search: &'s mut Search<'a, 'b>,
    /// This block, and those that follow.
    blocks: &'s [Block],
    missing_is: bool,
    /// All the literals that the body's truth depends on.
    literals: Vec<NodeId>,
    /// The latest first.
    answers: VecDeque<Vec<Choice>>,
}

/// Choices of the leading block that give the rest the truth that it wants. Where the body has no
/// value, it counts as `missing_is`.
pub(crate) fn witness(
    circuit: &Circuit,
    blocks: &[Block],
    lookalikes: &Lookalikes,
    missing_is: bool,
    chains: &mut Chains,
) -> Found {
    let position = Position::new(circuit, chains.choices(), lookalikes);
    let mut search = Search {
        position,
        chains: chains.fork(),
        progress: Progress::default(),
        lineage: Lineage::default(),
    };
    search.progress.report(search.chains.budget)?;
    let found = play(&mut search, blocks, missing_is, 1.0);
    chains.join(search.chains);
    found
}

/// Choices for the first of the `blocks`, when those of the blocks before are fixed.
fn play(search: &mut Search, blocks: &[Block], missing_is: bool, share: f64) -> Found {
    let circuit = search.position.circuit;
    let Block { wants, states } = blocks[0].clone();
    let root = circuit.root(wants);

    let mark = search.position.mark();
    let found = if blocks.len() == 1 {
        let mut descent =
            Descent { search, states, missing_holds: missing_is == wants, focus: Focus::default() };
        descent.satisfy(circuit.conjuncts(&root), share)?
    } else {
        let literals = circuit.literals(&[root]);
        Alternation { search, blocks, missing_is, literals, answers: VecDeque::new() }
            .descend(share)?
    };
    search.position.go_back(mark);
    Ok(found)
}

impl Alternation<'_, '_, '_> {
    /// One node of the search, with all below it.
    fn descend(&mut self, share: f64) -> Found {
        self.search.count_node()?;
        let Some(advice) = self.advice()? else {
            self.search.progress.rule_out(share);
            return Ok(None);
        };
        let position = &self.search.position;
        let frontier = Frontier::of(&self.literals, &self.blocks[0].states, position);
        let Some(&state) = frontier.states.first() else {
            return self.face_next_block(share);
        };

        let order = advice.order(state, Some(&frontier), position);
        // These are as large as the model, and the search may go as deep.
        drop((advice, frontier));
        for &choice in &order {
            let mark = self.search.position.mark();
            self.search.position.fix(state, choice);
            let found = with_stack(|| self.descend(share / order.len() as f64))?;
            self.search.position.go_back(mark);
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// The advice against the latest answer; `None` if bounds rule out all the choices that are left.
    fn advice(&mut self) -> Result<Option<Advice>, Error> {
        let Search { position, chains, .. } = &mut *self.search;
        let root = [position.circuit.root(self.blocks[0].wants)];
        let mut focus = Focus::default();
        if refuted_among(&root, position, chains, &mut focus)?.is_some() {
            return Ok(None);
        }
        let mut advice = Advice::of(&focus.used_bounds, position);

        for (age, answer) in self.answers.iter().enumerate() {
            let mark = position.mark();
            position.fix_all(self.blocks[1].states.clone(), answer);
            let is_refuted = refuted_among(&root, position, chains, &mut focus)?.is_some();
            if age == 0 && !is_refuted {
                advice = Advice::of(&focus.used_bounds, position);
            }
            position.go_back(mark);
            if is_refuted {
                return Ok(None);
            }
        }
        Ok(Some(advice))
    }

    fn face_next_block(&mut self, share: f64) -> Found {
        let chosen = self.search.position.completed();
        let mark = self.search.position.mark();
        self.search.position.fix_all(self.blocks[0].states.clone(), &chosen);
        let answer = play(self.search, &self.blocks[1..], self.missing_is, 0.0)?;
        self.search.position.go_back(mark);

        let Some(answer) = answer else {
            return Ok(Some(chosen));
        };
        self.answers.truncate(KEPT_ANSWERS - 1);
        self.answers.push_front(answer);
        self.search.progress.rule_out(share);
        Ok(None)
    }
}
