//! Constants with names.

use rust_hdl::prelude::*;

/// The constant `VALUE` in `BITS` bits. An HDL function cannot use a Rust `const`, but it can use a field of this type.
#[derive(Clone, Debug)]
pub struct Named<const BITS: usize, const VALUE: u64>(Constant<Bits<BITS>>);

impl<const BITS: usize, const VALUE: u64> Named<BITS, VALUE> {
    /// The value.
    pub fn val(&self) -> Bits<BITS> {
        self.0.val()
    }
}

/// A constant that a block's constructor chooses. Unlike rust-hdl's own, it lets the block derive `Default`.
pub type Parameter<const BITS: usize> = Named<BITS, 0>;

impl<const BITS: usize> Parameter<BITS> {
    /// A parameter with this value.
    pub fn new(value: u64) -> Self {
        Self(Constant::new(value.into()))
    }
}

impl<const BITS: usize, const VALUE: u64> Default for Named<BITS, VALUE> {
    fn default() -> Self {
        Self(Constant::new(VALUE.into()))
    }
}

impl<const BITS: usize, const VALUE: u64> Logic for Named<BITS, VALUE> {
    fn update(&mut self) {}
}

impl<const BITS: usize, const VALUE: u64> Block for Named<BITS, VALUE> {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn Probe) {
        self.0.accept(name, probe);
    }
}
