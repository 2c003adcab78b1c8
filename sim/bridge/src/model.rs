//! One running copy of a design.

use std::collections::BTreeMap;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::mem::MaybeUninit;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use libloading::Library;

/// How a model starts.
#[derive(Clone, Debug, Default)]
pub struct Start {
    /// Seeds the contents of whatever has no initial value.
    pub seed: u32,
    /// The words that an initialised RAM holds.
    pub memory: Vec<u32>,
    /// Where [`Model::record`] writes every signal, as VCD.
    pub waveform: Option<PathBuf>,
}

/// A port of one model's top module, of at most 64 bits.
#[derive(Clone, Copy, Debug)]
pub struct Port(usize);

/// As `Port` in shim.cpp.
#[repr(C)]
struct Storage {
    name: *const c_char,
    value: *mut c_void,
    bits: u32,
    is_input: u32,
}

type Instance = *mut c_void;

/// A running design. Inputs take effect at the next [`Model::evaluate`].
pub struct Model {
    instance: Instance,
    evaluate: unsafe extern "C" fn(Instance),
    record: unsafe extern "C" fn(Instance, u64),
    destroy: unsafe extern "C" fn(Instance),
    storage: Vec<Storage>,
    ports: BTreeMap<String, Port>,
}

// SAFETY: a model shares no state with another, and only its owner reaches it.
unsafe impl Send for Model {}

impl Model {
    pub(crate) fn load(library: &Path, start: &Start) -> Result<Self> {
        let memory = tempfile::NamedTempFile::new()?;
        std::fs::write(&memory, start.memory.iter().map(|word| format!("{word:08x}\n")).collect::<String>())?;
        let c_path = |path: &Path| CString::new(path.as_os_str().as_encoded_bytes());
        let memory_path = c_path(memory.path())?;
        let waveform_path = c_path(start.waveform.as_deref().unwrap_or(Path::new("")))?;
        // Verilator takes 0 to mean "seed from the clock".
        let seed = (start.seed % c_int::MAX as u32 + 1) as c_int;

        // SAFETY: the library was compiled from shim.cpp, whose functions have these types. It is never unloaded,
        // since its thread-local destructors may still run, so the function pointers stay valid.
        let mut model = unsafe {
            let unusable = || format!("cannot load {}; delete its folder", library.display());
            let library = Box::leak(Box::new(Library::new(library).with_context(unusable)?));
            let create: unsafe extern "C" fn(c_int, *const c_char, *const c_char) -> Instance =
                *library.get(b"model_create")?;
            let describe: unsafe extern "C" fn(Instance, u32, *mut Storage) -> bool = *library.get(b"model_port")?;
            let mut model = Self {
                evaluate: *library.get(b"model_evaluate")?,
                record: *library.get(b"model_record")?,
                destroy: *library.get(b"model_destroy")?,
                instance: create(seed, memory_path.as_ptr(), waveform_path.as_ptr()),
                storage: Vec::new(),
                ports: BTreeMap::new(),
            };
            let mut next = MaybeUninit::uninit();
            while describe(model.instance, model.storage.len() as u32, next.as_mut_ptr()) {
                let storage: Storage = next.assume_init_read();
                let name = CStr::from_ptr(storage.name).to_str()?;
                anyhow::ensure!(storage.bits <= u64::BITS, "port {name} is wider than 64 bits");
                model.ports.insert(name.to_owned(), Port(model.storage.len()));
                model.storage.push(storage);
            }
            model
        };
        for index in 0..model.storage.len() {
            if model.storage[index].is_input != 0 {
                model.set(Port(index), 0_u8);
            }
        }
        model.evaluate();
        Ok(model)
    }

    /// The port with this Verilog name, if there is one.
    pub fn find(&self, name: &str) -> Option<Port> {
        self.ports.get(name).copied()
    }

    /// The port with this Verilog name.
    ///
    /// # Panics
    /// If the design has none, which is a mistake in the calling code.
    pub fn port(&self, name: &str) -> Port {
        self.find(name).unwrap_or_else(|| panic!("no port {name} among {:?}", self.ports.keys()))
    }

    /// Drives an input. Bits above its width are dropped.
    #[inline]
    pub fn set(&mut self, port: Port, value: impl Into<u64>) {
        let Storage { value: place, bits, .. } = self.storage[port.0];
        let value = value.into() & (u64::MAX >> (u64::BITS - bits));
        // SAFETY: Verilator keeps a port in the smallest of these types, for as long as the instance lives.
        unsafe {
            match bits {
                ..=8 => *place.cast() = value as u8,
                9..=16 => *place.cast() = value as u16,
                17..=32 => *place.cast() = value as u32,
                _ => *place.cast() = value,
            }
        }
    }

    /// A port's value.
    #[inline]
    pub fn get(&self, port: Port) -> u64 {
        let Storage { value: place, bits, .. } = self.storage[port.0];
        // SAFETY: as in `set`.
        unsafe {
            match bits {
                ..=8 => u64::from(*place.cast::<u8>()),
                9..=16 => u64::from(*place.cast::<u16>()),
                17..=32 => u64::from(*place.cast::<u32>()),
                _ => *place.cast(),
            }
        }
    }

    /// Whether a port is not zero.
    #[inline]
    pub fn is_high(&self, port: Port) -> bool {
        self.get(port) != 0
    }

    /// Lets the design react to its inputs. Inputs that change together with a clock are seen by that edge.
    #[inline]
    pub fn evaluate(&mut self) {
        // SAFETY: the instance is alive.
        unsafe { (self.evaluate)(self.instance) }
    }

    /// One clock period: low, then the rising edge. Outputs then show the state after that edge.
    #[inline]
    pub fn tick(&mut self, clock: Port) {
        for level in [false, true] {
            self.set(clock, level);
            self.evaluate();
        }
    }

    /// Adds every signal's value to the waveform, if one was asked for. Time must rise from call to call.
    pub fn record(&mut self, picoseconds: u64) {
        // SAFETY: the instance is alive.
        unsafe { (self.record)(self.instance, picoseconds) }
    }
}

impl Drop for Model {
    fn drop(&mut self) {
        // SAFETY: the instance is alive, and is not used again.
        unsafe { (self.destroy)(self.instance) }
    }
}
