//! Prob0A, Prob0E, Prob1A and Prob1E: the states from which a goal is reached with probability 0 or 1,
//! under all schedulers (A) or under some (E).
//!
//! For `hold U goal`, allow no choice in the states that fail `hold`.

use hyperpctl_limits::Limit;

use crate::graph::{Graph, complement};

impl<P, R> Graph<'_, P, R> {
    /// Prob0A: the states from which no scheduler can reach the goal, so that `Pmax` is 0.
    pub fn prob0a(&self, is_goal: &[bool]) -> Result<Vec<bool>, Limit> {
        Ok(complement(self.search_backward(is_goal.to_vec(), |_, _| true)?))
    }

    /// Prob0E: the states from which some scheduler never reaches the goal, so that `Pmin` is 0.
    pub fn prob0e(&self, is_goal: &[bool]) -> Result<Vec<bool>, Limit> {
        Ok(complement(self.attractor(is_goal.to_vec(), &mut self.is_allowed.clone())?))
    }

    /// Prob1A: the states from which every scheduler reaches the goal almost surely, so that `Pmin`
    /// is 1. From those, no path leads into [`Self::prob0e`] before it meets the goal.
    pub fn prob1a(&self, is_goal: &[bool], prob0e: &[bool]) -> Result<Vec<bool>, Limit> {
        let can_miss =
            self.search_backward(prob0e.to_vec(), |state, _| !is_goal[state as usize])?;
        Ok(complement(can_miss))
    }

    /// Prob1E: the states from which some scheduler reaches the goal almost surely, so that `Pmax` is 1.
    ///
    /// A state that cannot reach the goal is lost, and a choice that risks a lost state is of no use.
    /// Once that loses no more states, the choices that are left keep a run where it can reach the goal.
    /// That is the set of the textbooks' nested fixed point, with the lost states spread in between.
    pub fn prob1e(&self, is_goal: &[bool]) -> Result<Vec<bool>, Limit> {
        let mut is_live = self.moving_choices();
        // A goal is never lost, wherever its choices lead.
        for (state, choice) in self.choices() {
            is_live[choice.index()] &= !is_goal[state as usize];
        }

        let mut is_lost = vec![false; is_goal.len()];
        loop {
            let reaching =
                self.search_backward(is_goal.to_vec(), |_, choice| is_live[choice.index()])?;
            if reaching.iter().zip(&is_lost).all(|(&reaches, &is_lost)| reaches || is_lost) {
                return Ok(reaching);
            }
            is_lost = self.attractor(complement(reaching), &mut is_live)?;
        }
    }
}
