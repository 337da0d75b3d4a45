//! Parallel composition: which groups of commands synchronise.

use std::collections::{BTreeMap, BTreeSet};

use hyperpctl_explore::{GroupId, Synchronisation};
use hyperpctl_text::{Error, MAX_NESTING, Span, TOO_DEEP, did_you_mean, with_stack};

use crate::syntax::{Process, Quoted, Synchronise, System};

/// Renaming actions onto one name multiplies the combinations with each module.
const MAX_SYNCHRONISATIONS: usize = 1_000_000;

/// The name of an action. Commands without one never synchronise.
type Action<'a> = Option<&'a str>;

/// A module's actions, each with the group of its commands.
pub(crate) struct Alphabet<'a> {
    pub(crate) module: &'a Span,
    pub(crate) groups: BTreeMap<Action<'a>, GroupId>,
}

/// For each action of a process, the groups of each synchronisation that performs it. An action that is blocked
/// has none, but stays, so that it blocks the processes that synchronise on it too.
type ByAction<'a> = BTreeMap<Action<'a>, Vec<Vec<GroupId>>>;

/// What the whole program can do.
pub(crate) struct Composition<'a> {
    pub(crate) synchronisations: Vec<Synchronisation>,
    /// The actions of the modules, and those that they are renamed to.
    pub(crate) actions: BTreeSet<&'a str>,
}

/// Composes the `modules`. Without a `system` block, all modules are joined by `||`.
pub(crate) fn compose<'a>(
    modules: &'a [Alphabet<'a>],
    systems: &'a [System],
) -> Result<Composition<'a>, Error> {
    let mut whole = ByAction::new();
    match main_system(systems)? {
        Some(main) => whole = Composer::compose(main, modules, systems)?,
        None => {
            for alphabet in modules {
                whole = parallel(whole, alone(alphabet), &Synchronise::Shared, alphabet.module)?;
            }
        }
    }

    let of_modules = modules.iter().flat_map(|alphabet| alphabet.groups.keys());
    let actions = of_modules.chain(whole.keys()).flatten().copied().collect();

    let mut synchronisations = Vec::new();
    for (action, ways) in whole {
        for groups in ways {
            synchronisations.push(Synchronisation { groups, action: action.map(str::to_owned) });
        }
    }
    Ok(Composition { synchronisations, actions })
}

/// Puts `synchronisations` in the order in which PRISM numbers a state's choices: first those without an action,
/// module by module, and then the actions as they first appear in the program.
pub(crate) fn order_as_choices(synchronisations: &mut [Synchronisation]) {
    // Groups are numbered as their first commands come.
    synchronisations.sort_by_key(|synchronisation| {
        let first_group = synchronisation.groups.iter().map(|group| group.0).min();
        (synchronisation.action.is_some(), first_group)
    });
}

/// As in PRISM, the model is the system without a name, or else the first.
fn main_system(systems: &[System]) -> Result<Option<&System>, Error> {
    let mut names = BTreeSet::new();
    for system in systems {
        if !names.insert(system.name()) {
            let message = match system.name() {
                Some(name) => format!("the system \"{name}\" is declared twice"),
                None => "a program has at most one `system` block without a name".to_owned(),
            };
            return Err(system.keyword.error(message));
        }
    }

    let unnamed = systems.iter().find(|system| system.name.is_none());
    Ok(unnamed.or(systems.first()))
}

fn alone<'a>(alphabet: &Alphabet<'a>) -> ByAction<'a> {
    alphabet.groups.iter().map(|(&action, &group)| (action, vec![vec![group]])).collect()
}

fn parallel<'a>(
    mut left: ByAction<'a>,
    mut right: ByAction<'a>,
    synchronise: &'a Synchronise,
    place: &Span,
) -> Result<ByAction<'a>, Error> {
    let mut joint_actions: BTreeSet<Action> = match synchronise {
        Synchronise::Shared => {
            right.keys().filter(|&key| left.contains_key(key)).copied().collect()
        }
        Synchronise::On(actions) => actions.iter().map(|action| Some(action.text())).collect(),
    };
    joint_actions.remove(&None);
    joint_actions.retain(|action| left.contains_key(action) || right.contains_key(action));

    for action in joint_actions {
        let on_left = left.remove(&action).unwrap_or_default();
        let on_right = right.remove(&action).unwrap_or_default();
        if on_left.len() * on_right.len() > MAX_SYNCHRONISATIONS {
            let message = "this passes the limit of 1,000,000 ways to synchronise on one action";
            return Err(place.error(message));
        }

        let mut joint = Vec::new();
        for left_groups in &on_left {
            for right_groups in &on_right {
                joint.push([left_groups.as_slice(), right_groups].concat());
            }
        }
        left.insert(action, joint);
    }

    // Either side performs the remaining actions alone.
    for (action, synchronisations) in right {
        left.entry(action).or_default().extend(synchronisations);
    }
    Ok(left)
}

/// Gives the synchronisations of each action to the action that `relabel` makes of it.
fn relabelled<'a>(
    synchronisations: ByAction<'a>,
    relabel: impl Fn(&'a str) -> Action<'a>,
) -> ByAction<'a> {
    let mut relabelled = ByAction::new();
    for (action, synchronisations) in synchronisations {
        relabelled.entry(action.and_then(&relabel)).or_default().extend(synchronisations);
    }
    relabelled
}

/// Works out the synchronisations of a `system` block, in which each module must occur once.
struct Composer<'a> {
    modules: &'a [Alphabet<'a>],
    systems: &'a [System],
    place: &'a Span,
    used_modules: BTreeSet<&'a str>,
    /// The systems that were referred to and are being worked out, the outermost first.
    open_systems: Vec<&'a str>,
}

impl<'a> Composer<'a> {
    fn compose(
        main: &'a System,
        modules: &'a [Alphabet<'a>],
        systems: &'a [System],
    ) -> Result<ByAction<'a>, Error> {
        let mut composer = Self {
            modules,
            systems,
            place: &main.keyword,
            used_modules: BTreeSet::new(),
            open_systems: main.name().into_iter().collect(),
        };
        let synchronisations = composer.process(&main.process)?;

        for alphabet in modules {
            let name = alphabet.module.text();
            if !composer.used_modules.contains(name) {
                let message = format!("the system lacks the module `{name}`");
                return Err(main.keyword.error(message));
            }
        }
        Ok(synchronisations)
    }

    fn process(&mut self, process: &'a Process) -> Result<ByAction<'a>, Error> {
        with_stack(|| match process {
            Process::Module(name) => self.module(name),
            Process::System(name) => self.system(name),
            Process::Parallel { first, rest } => {
                let mut left = self.process(first)?;
                for (synchronise, right) in rest {
                    left = parallel(left, self.process(right)?, synchronise, self.place)?;
                }
                Ok(left)
            }
            Process::Hide { inner, actions } => Ok(relabelled(self.process(inner)?, |action| {
                let is_hidden = actions.iter().any(|hidden| hidden.text() == action);
                if is_hidden { None } else { Some(action) }
            })),
            Process::Rename { inner, renames } => Ok(relabelled(self.process(inner)?, |action| {
                match renames.iter().find(|rename| rename.old.text() == action) {
                    Some(rename) => Some(rename.new.text()),
                    None => Some(action),
                }
            })),
        })
    }

    fn module(&mut self, written: &'a Span) -> Result<ByAction<'a>, Error> {
        let name = written.text();
        let Some(alphabet) = self.modules.iter().find(|known| known.module.text() == name) else {
            let hint = did_you_mean(name, self.modules.iter().map(|known| known.module.text()));
            return Err(written.error(format_args!("`{name}` is no module{hint}")));
        };
        if !self.used_modules.insert(name) {
            return Err(written.error(format_args!("the module `{name}` is in the system twice")));
        }
        Ok(alone(alphabet))
    }

    fn system(&mut self, written: &'a Quoted) -> Result<ByAction<'a>, Error> {
        let name = written.text.as_str();
        let Some(system) = self.systems.iter().find(|system| system.name() == Some(name)) else {
            let hint = did_you_mean(name, self.systems.iter().filter_map(System::name));
            return Err(written.span.error(format_args!("\"{name}\" is no system{hint}")));
        };
        if self.open_systems.contains(&name) {
            let message = format!("the system \"{name}\" is cyclic: it is a part of itself");
            return Err(written.span.error(message));
        }
        if self.open_systems.len() == MAX_NESTING {
            return Err(written.span.error(TOO_DEEP));
        }

        self.open_systems.push(name);
        let synchronisations = self.process(&system.process);
        self.open_systems.pop();
        synchronisations
    }
}
