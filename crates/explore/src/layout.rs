//! States packed into 64-bit blocks.

use std::ops::RangeInclusive;

use hyperpctl_model::{Type, Value, Variable};
use hyperpctl_text::Error;

use crate::fault::Fault;
use crate::term::VariableId;

/// Where a variable lies: it is kept as its distance from `low`, within one block.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub(crate) low: i64,
    pub(crate) high: i64,
    pub(crate) block: usize,
    /// Its bits in that block.
    pub(crate) mask: u64,
    shift: u32,
}

impl Field {
    #[inline]
    pub(crate) fn get(&self, state: &[u64]) -> i64 {
        self.low.wrapping_add_unsigned((state[self.block] & self.mask) >> self.shift)
    }

    /// The bits of `value` in the variable's block, if it is in range.
    #[inline]
    pub(crate) fn bits(&self, value: i64) -> Option<u64> {
        let is_in_range = (self.low..=self.high).contains(&value);
        if is_in_range { Some(value.abs_diff(self.low) << self.shift) } else { None }
    }
}

/// The variables and their fields, both by their ids.
#[derive(Default)]
pub struct Layout {
    variables: Vec<Variable>,
    fields: Vec<Field>,
    last_block: usize,
    /// How many bits of the last block are taken.
    used_bits: u32,
}

impl Layout {
    /// Adds the variable with the next id.
    pub fn add(&mut self, name: &str, of_type: Type, range: RangeInclusive<i64>) {
        let (low, high) = range.into_inner();
        // A variable with a single value takes a bit too, so that every shift stays below 64.
        let width = u64::BITS - high.abs_diff(low).max(1).leading_zeros();
        if self.used_bits + width > u64::BITS {
            self.last_block += 1;
            self.used_bits = 0;
        }

        let shift = self.used_bits;
        let mask = (u64::MAX >> (u64::BITS - width)) << shift;
        self.fields.push(Field { low, high, block: self.last_block, mask, shift });
        self.variables.push(Variable::stored(name, of_type));
        self.used_bits += width;
    }

    pub(crate) fn variables(&self) -> &[Variable] {
        &self.variables
    }

    pub(crate) fn fields(&self) -> &[Field] {
        &self.fields
    }

    pub(crate) fn field(&self, variable: VariableId) -> Field {
        self.fields[variable.0]
    }

    /// The number of blocks in one state.
    pub(crate) fn blocks(&self) -> usize {
        self.last_block + 1
    }

    /// The number of bits in one state, up to the last that is taken.
    pub(crate) fn bits(&self) -> usize {
        self.last_block * u64::BITS as usize + self.used_bits as usize
    }

    pub(crate) fn pack(&self, values: &[i64]) -> Vec<u64> {
        let mut state = vec![0; self.blocks()];
        for (field, &value) in self.fields.iter().zip(values) {
            state[field.block] |= field.bits(value).expect("the value is in range");
        }
        state
    }

    pub(crate) fn unpack(&self, state: &[u64]) -> Vec<i64> {
        self.fields.iter().map(|field| field.get(state)).collect()
    }

    pub(crate) fn value(&self, variable: VariableId, state: &[u64]) -> Value {
        let word = self.field(variable).get(state);
        match self.variables[variable.0].of_type {
            Type::Bool => Value::Bool(word != 0),
            Type::Int | Type::Rational => Value::Int(word),
        }
    }

    /// The error for a `fault` that arose in `state`.
    pub(crate) fn error(&self, fault: Fault, state: &[u64]) -> Error {
        let mut values = Vec::new();
        for (index, variable) in self.variables.iter().enumerate() {
            values.push(format!("{}={}", variable.name, self.value(VariableId(index), state)));
        }
        fault.span.error(format_args!("{}, in state ({})", fault.message, values.join(", ")))
    }
}
