//! Strongly connected components (SCCs), by Tarjan's algorithm without recursion.

use hyperpctl_limits::{Budget, Limit};

use crate::chain::Chain;
use crate::state::State;

/// The low-link of a state that the search has not met.
const UNSEEN: u32 = 0;
/// The low-link of a state whose SCC has been reported. It never lowers another's.
const DONE: u32 = u32::MAX;

/// A search that can be continued from further roots; it reports each SCC once.
/// After an error, it forgets the states whose SCCs it had not finished reporting.
#[derive(Debug)]
pub struct SccSearch {
    /// For a state on `open`, one more than the lowest position there that it is known to reach.
    low_link: Vec<u32>,
    /// Tarjan's stack: the states that were met and are in no reported SCC yet.
    open: Vec<State>,
    /// The depth-first path from the root to the current state.
    path: Vec<Frame>,
    /// The number of states in reported SCCs.
    reported: usize,
}

/// What a graph lists for each successor of a state.
pub trait Edge {
    /// The successor.
    fn target(&self) -> State;
}

impl Edge for State {
    #[inline]
    fn target(&self) -> State {
        *self
    }
}

impl<P> Edge for (State, P) {
    #[inline]
    fn target(&self) -> State {
        self.0
    }
}

/// What a recursive search would keep on the call stack for one state.
#[derive(Clone, Copy, Debug)]
struct Frame {
    state: State,
    /// The state's position on `open`.
    position: u32,
    /// The index of the successor to go on with.
    next_successor: u32,
}

impl SccSearch {
    /// A search over a chain with this many states.
    pub fn new(states: usize) -> Self {
        Self { low_link: vec![UNSEEN; states], open: Vec::new(), path: Vec::new(), reported: 0 }
    }

    /// A whole search, from each of the `roots` in turn.
    pub fn visit_all<E: From<Limit>>(
        chain: &Chain,
        roots: impl IntoIterator<Item = State>,
        inside: impl Fn(State) -> bool,
        budget: &Budget,
        mut report: impl FnMut(&[State]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut search = Self::new(chain.states());
        roots
            .into_iter()
            .try_for_each(|root| search.visit(chain, root, &inside, budget, &mut report))
    }

    /// Reports the new SCCs that `root` reaches through states that are `inside`, each after
    /// all those that it reaches.
    pub fn visit<E: From<Limit>>(
        &mut self,
        chain: &Chain,
        root: State,
        inside: impl Fn(State) -> bool,
        budget: &Budget,
        report: impl FnMut(&[State]) -> Result<(), E>,
    ) -> Result<(), E> {
        self.visit_graph(|state| chain.successors(state), root, inside, budget, report)
    }

    /// As [`Self::visit`], on the graph in which each state has these `successors`.
    pub fn visit_graph<'g, T: Edge + 'g, E: From<Limit>>(
        &mut self,
        successors: impl Fn(State) -> &'g [T],
        root: State,
        inside: impl Fn(State) -> bool,
        budget: &Budget,
        report: impl FnMut(&[State]) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.low_link[root as usize] != UNSEEN || !inside(root) {
            return Ok(());
        }
        self.enter(root);
        self.descend(successors, inside, budget, report).inspect_err(|_| {
            self.path.clear();
            for state in self.open.drain(..) {
                self.low_link[state as usize] = UNSEEN;
            }
        })
    }

    /// Goes on until the path is empty.
    fn descend<'g, T: Edge + 'g, E: From<Limit>>(
        &mut self,
        successors: impl Fn(State) -> &'g [T],
        inside: impl Fn(State) -> bool,
        budget: &Budget,
        mut report: impl FnMut(&[State]) -> Result<(), E>,
    ) -> Result<(), E> {
        while let Some(&frame) = self.path.last() {
            if let Some(successor) =
                self.next_unseen_successor(successors(frame.state), frame, &inside)
            {
                self.enter(successor);
                budget.tick(self.reported + self.open.len())?;
                continue;
            }

            // A state that reaches nothing below itself on `open` is the first of an SCC, and
            // the states above it are the others.
            self.path.pop();
            if self.low_link[frame.state as usize] == frame.position + 1 {
                let scc = &self.open[frame.position as usize..];
                for &member in scc {
                    self.low_link[member as usize] = DONE;
                }
                self.reported += scc.len();
                report(scc)?;
                self.open.truncate(frame.position as usize);
            }
        }
        Ok(())
    }

    /// Goes on through the successors of the path's last `frame`, and takes over their low-links,
    /// up to one that has yet to be searched.
    #[inline(always)]
    fn next_unseen_successor(
        &mut self,
        successors: &[impl Edge],
        frame: Frame,
        inside: &impl Fn(State) -> bool,
    ) -> Option<State> {
        let mut low_link = self.low_link[frame.state as usize];
        let successors = successors.iter().enumerate();

        for (index, edge) in successors.skip(frame.next_successor as usize) {
            let successor = edge.target();
            match self.low_link[successor as usize] {
                UNSEEN if inside(successor) => {
                    self.low_link[frame.state as usize] = low_link;
                    // This successor is looked at again on return, to take over its low-link.
                    let last = self.path.last_mut().expect("the path holds the frame");
                    last.next_successor = index as u32;
                    return Some(successor);
                }
                UNSEEN => {}
                theirs => low_link = low_link.min(theirs),
            }
        }

        self.low_link[frame.state as usize] = low_link;
        None
    }

    fn enter(&mut self, state: State) {
        self.path.push(Frame { state, position: self.open.len() as u32, next_successor: 0 });
        self.open.push(state);
        self.low_link[state as usize] = self.open.len() as u32;
    }
}
