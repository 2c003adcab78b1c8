//! The stable crates' public items. Most of this is checked by compiling it.

/// Each item exists with this type. Functions are given as pointers.
macro_rules! items {
    ($($item:expr => $kind:ty;)+) => {
        $(#[allow(clippy::type_complexity)] const _: $kind = $item;)+
    };
}

/// Each type has all of these traits.
macro_rules! traits {
    ($($($kind:ty),+ => [$($bounds:tt)+];)+) => {
        $(const _: () = {
            const fn has_them<T: $($bounds)+>() {}
            $(has_them::<$kind>();)+
        };)+
    };
}

/// Each struct has these public fields, and may gain more.
macro_rules! fields {
    ($($name:ty { $($field:ident: $kind:ty),+ $(,)? })+) => {
        $($(const _: fn(&$name) -> *const $kind = |it| &raw const it.$field;)+)+
    };
}

/// Each struct has these fields and no others, since users write it as a literal.
macro_rules! literals {
    ($($name:ty { $($field:ident: $kind:ty),+ $(,)? })+) => {
        $(const _: () = {
            type Literal = $name;
            let _ = |$($field: $kind),+| Literal { $($field),+ };
        };)+
    };
}

/// Each enum has these plain variants, and may gain more.
macro_rules! variants {
    ($($name:ty { $($variant:ident),+ $(,)? })+) => {
        $(const _: &[$name] = &[$(<$name>::$variant),+];)+
    };
}

mod abi;
mod codes;
mod library;
mod sensors;

/// The traits of plain data.
trait Plain: Copy + Eq + std::fmt::Debug + Send + Sync {}

impl<T: Copy + Eq + std::fmt::Debug + Send + Sync> Plain for T {}
