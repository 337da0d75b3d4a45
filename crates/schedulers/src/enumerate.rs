//! The naive algorithm: every scheduler in turn.

use hyperpctl_engine::typed::Formula;
use hyperpctl_model::{Choice, State};
use hyperpctl_text::Error;

use crate::chains::Chains;
use crate::lookalikes::Lookalikes;
use crate::progress::Progress;
use crate::question::Block;

struct Enumeration<'a, 'b> {
    body: &'a Formula,
    blocks: &'a [Block],
    lookalikes: &'a Lookalikes,
    missing_is: bool,
    chains: &'a mut Chains<'b>,
    chosen: Vec<Choice>,
    progress: Progress,
}

/// The first choices of the leading block that give the rest the truth that it wants. Where the `body`
/// has no value, it counts as `missing_is`.
pub(crate) fn witness(
    body: &Formula,
    blocks: &[Block],
    lookalikes: &Lookalikes,
    missing_is: bool,
    chains: &mut Chains,
) -> Result<Option<Vec<Choice>>, Error> {
    let chosen = lookalikes.first_choices(chains.choices());
    let mut enumeration = Enumeration {
        body,
        blocks,
        lookalikes,
        missing_is,
        chains,
        chosen,
        progress: Progress::default(),
    };
    let is_found = enumeration.truth(0)? == blocks[0].wants;
    Ok(is_found.then_some(enumeration.chosen))
}

impl<'a> Enumeration<'a, '_> {
    /// The truth of the blocks from `level` on with the body, under the choices of those before.
    fn truth(&mut self, level: usize) -> Result<bool, Error> {
        let Some(block) = self.blocks.get(level) else {
            self.progress.report(self.chains.budget)?;
            self.chains.report.stats.schedulers_checked += 1;
            let mut engine = self.chains.under(&self.chosen);
            let truth = self.chains.truth(&mut engine, self.body, &[]);
            self.chains.retire(engine);
            return Ok(truth?.unwrap_or(self.missing_is));
        };

        let choices = self.chains.choices();
        let mut schedulers = 1.0;
        for state in self.leaders(block) {
            self.take(state, choices.first(state));
            schedulers *= choices.of(state).len() as f64;
        }
        loop {
            if self.truth(level + 1)? == block.wants {
                return Ok(block.wants);
            }
            if level == 0 {
                self.progress.rule_out(1.0 / schedulers);
            }
            if !self.advance(block) {
                return Ok(!block.wants);
            }
        }
    }

    /// The states of a `block` whose choices settle those of all others.
    fn leaders(&self, block: &Block) -> impl DoubleEndedIterator<Item = State> + use<'a> {
        let lookalikes = self.lookalikes;
        block.states.clone().filter(move |&state| lookalikes.leader(state) == state)
    }

    fn take(&mut self, state: State, choice: Choice) {
        self.lookalikes.spread(state, choice, |state, choice| self.chosen[state as usize] = choice);
    }

    /// Goes on to the next choices of a `block`, as an odometer does, and tells whether there are any.
    fn advance(&mut self, block: &Block) -> bool {
        let choices = self.chains.choices();
        for state in self.leaders(block).rev() {
            let next = choices.after(state, self.chosen[state as usize]);
            self.take(state, next.unwrap_or(choices.first(state)));
            if next.is_some() {
                return true;
            }
        }
        false
    }
}
