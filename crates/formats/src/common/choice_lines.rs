//! The line at which each choice begins, for an error about its probabilities to point at.

use hyperpctl_model::Origin;
use hyperpctl_text::{Error, Source};

#[derive(Default)]
pub(crate) struct ChoiceLines<'a> {
    /// By state, that of its first choice. That is all that a chain needs.
    of_first_choices: Vec<Option<&'a str>>,
    /// Those of the other choices. A choice whose lines are scattered stands here several times.
    of_later_choices: Vec<(Origin, &'a str)>,
}

impl<'a> ChoiceLines<'a> {
    /// Takes note of a `line` of the choice `origin`. Its first line counts.
    #[inline]
    pub(crate) fn note(&mut self, origin: Origin, line: &'a str) {
        let state = origin.state as usize;
        if origin.choice == 0 {
            if state >= self.of_first_choices.len() {
                self.of_first_choices.resize(state + 1, None);
            }
            self.of_first_choices[state].get_or_insert(line);
        } else if self.of_later_choices.last().is_none_or(|&(last, _)| last != origin) {
            self.of_later_choices.push((origin, line));
        }
    }

    /// What makes an error of the builder's message, where the lines are those of `source`.
    pub(crate) fn fault_in(&self, source: &Source) -> impl Fn(Option<Origin>, String) -> Error {
        move |origin, message| match origin.and_then(|origin| self.line_of(origin)) {
            Some(line) => source.error_at(line, message),
            None => source.error(message),
        }
    }

    fn line_of(&self, origin: Origin) -> Option<&'a str> {
        if origin.choice == 0 {
            return *self.of_first_choices.get(origin.state as usize)?;
        }
        let &(_, line) = self.of_later_choices.iter().find(|&&(later, _)| later == origin)?;
        Some(line)
    }
}
