//! The transition matrix of a space, as an operator on vectors.

use std::sync::{Arc, Mutex, PoisonError};

use hyperpctl_product::{Class, Kronecker, Mask};
use rayon::prelude::*;

use super::{Monitor, Transition};

/// The least work, in states, that is handed to another thread.
const TASK: usize = 1 << 14;

pub(crate) struct Operator {
    product: Kronecker,
    monitored: Option<Monitored>,
}

struct Monitored {
    monitor: Arc<Monitor>,
    /// One for each state of the product, and all of them open.
    unmasked: Vec<Class>,
    /// For each memory, the product's matrix times that memory's stretch of the vector.
    images: Mutex<Vec<f64>>,
}

impl Operator {
    pub(crate) fn new(product: Kronecker, monitor: Option<Arc<Monitor>>) -> Self {
        let monitored = monitor.map(|monitor| Monitored {
            unmasked: vec![Class::Open; monitor.letters.len()],
            images: Mutex::new(vec![0.0; monitor.pairs()]),
            monitor,
        });
        Self { product, monitored }
    }

    /// A bound on the roundings between an exact term of the product and the computed sum.
    pub(crate) fn roundings(&self) -> usize {
        self.product.roundings()
    }

    /// Sets `y` to the matrix times `x`, masked. A pair at which a monitor stops must not be open.
    pub(crate) fn apply(&self, x: &[f64], y: &mut [f64], mask: Mask) {
        let Some(Monitored { monitor, unmasked, images }) = &self.monitored else {
            return self.product.apply(x, y, mask);
        };
        // The next memory depends on the state that is left, and not on the one that is entered. So
        // a pair's entry is that of its state, in the image of its next memory's stretch.
        let states = unmasked.len();
        let mut images = images.lock().unwrap_or_else(PoisonError::into_inner);
        for (stretch, image) in x.chunks(states).zip(images.chunks_mut(states)) {
            self.product.apply(stretch, image, Mask { classes: unmasked, ..mask });
        }
        let images = images.as_slice();
        for ((entries, classes), transitions) in
            y.chunks_mut(states).zip(mask.classes.chunks(states)).zip(&monitor.transitions)
        {
            entries.par_iter_mut().enumerate().with_min_len(TASK).for_each(|(state, entry)| {
                *entry = match (classes[state], transitions[monitor.letters[state] as usize]) {
                    (Class::Open, Transition::To(memory)) => {
                        images[memory as usize * states + state]
                    }
                    (Class::One, _) => mask.one,
                    _ => 0.0,
                };
            });
        }
    }
}
