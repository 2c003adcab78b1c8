//! A set of controls.

use crate::Control;
use crate::bit_set::{BitSet, words_for};

/// Codes may have gaps, and [`Control::ALL`] any order.
pub(crate) const HIGHEST_CODE: u8 = {
    let (mut highest, mut controls) = (0, Control::ALL);
    while let [first, rest @ ..] = controls {
        if first.code() > highest {
            highest = first.code();
        }
        controls = rest;
    }
    highest
};

/// Internal: a set of controls, for the drivers and camgate's firmware. It may change in any release.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ControlSet(BitSet<{ words_for(HIGHEST_CODE) }>);

impl ControlSet {
    /// The empty set.
    pub const NONE: Self = Self(BitSet::NONE);

    /// The set of these controls.
    pub const fn of(controls: &[Control]) -> Self {
        Self::NONE.with(controls)
    }

    /// This set, and these controls too.
    pub const fn with(mut self, mut controls: &[Control]) -> Self {
        while let [first, rest @ ..] = controls {
            self.insert(*first);
            controls = rest;
        }
        self
    }

    /// This set, and another.
    pub(crate) const fn union(mut self, other: &Self) -> Self {
        let mut rest = *other;
        while let Some(code) = rest.0.first() {
            rest.0.remove(code);
            self.0.insert(code);
        }
        self
    }

    /// This set, but for these controls.
    pub const fn without(mut self, mut controls: &[Control]) -> Self {
        while let [first, rest @ ..] = controls {
            self.remove(*first);
            controls = rest;
        }
        self
    }

    /// Whether it has this control.
    pub const fn contains(&self, control: Control) -> bool {
        self.0.contains(control.code())
    }

    /// Adds a control.
    pub const fn insert(&mut self, control: Control) {
        self.0.insert(control.code());
    }

    /// Takes a control out, if it is there.
    pub const fn remove(&mut self, control: Control) {
        self.0.remove(control.code());
    }

    /// Whether it has no control.
    pub const fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Its control with the lowest code.
    pub fn first(&self) -> Option<Control> {
        self.0.first().and_then(Control::from_code)
    }
}

impl Default for ControlSet {
    fn default() -> Self {
        Self::NONE
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_control_fits() {
        for &control in Control::ALL {
            assert_eq!(ControlSet::of(&[control]).first(), Some(control));
            let others = ControlSet::of(Control::ALL).without(&[control]);
            assert!(Control::ALL.iter().all(|&other| others.contains(other) == (other != control)));
        }
    }
}
