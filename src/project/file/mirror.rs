//! Converting between the file's types and the program's. Only the file's types know serde, so a
//! field that is renamed in the program fails to compile here, and never changes the format.

use std::ops::Range;

use crate::comp::Route;
use crate::take::TakeId;
use crate::time::{Quarters, Samples, Seconds, TimeMap};

/// The stored form of a `T`.
pub trait Mirror<T> {
    fn of(own: &T) -> Self;
    fn restore(self) -> T;
}

/// Defines the stored form of a struct, field by field, or of an enum, variant by variant.
macro_rules! mirror {
    () => {};
    (
        $(#[$outer:meta])*
        struct $stored:ident for $own:ident { $($(#[$meta:meta])* $field:ident: $type:ty),* $(,)? }
        $($rest:tt)*
    ) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        $(#[$outer])*
        pub struct $stored { $($(#[$meta])* pub $field: $type,)* }

        impl Mirror<$own> for $stored {
            fn of(own: &$own) -> Self {
                Self { $($field: Mirror::of(&own.$field),)* }
            }
            fn restore(self) -> $own {
                $own { $($field: self.$field.restore(),)* }
            }
        }
        mirror!($($rest)*);
    };
    (
        $(#[$outer:meta])*
        enum $stored:ident for $own:ident {
            $($(#[$meta:meta])* $variant:ident $({ $field:ident: $type:ty })?),*
        }
        $($rest:tt)*
    ) => {
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "snake_case")]
        $(#[$outer])*
        pub enum $stored { $($(#[$meta])* $variant $({ $field: $type })?),* }

        impl Mirror<$own> for $stored {
            fn of(own: &$own) -> Self {
                match *own { $($own::$variant $({ $field })? => Self::$variant $({ $field })?),* }
            }
            fn restore(self) -> $own {
                match self { $(Self::$variant $({ $field })? => $own::$variant $({ $field })?),* }
            }
        }
        mirror!($($rest)*);
    };
}
pub(super) use mirror;

/// Implements [`Mirror`] by two expressions, or for types that are stored as they are.
macro_rules! convert {
    ($({$($generic:tt)*})? $stored:ty: $own:ty, |$a:ident| $of:expr, |$b:ident| $restore:expr) => {
        impl<$($($generic)*)?> Mirror<$own> for $stored {
            fn of($a: &$own) -> Self { $of }
            fn restore(self) -> $own { let $b = self; $restore }
        }
    };
    ($($plain:ty),*) => { $(convert!($plain: $plain, |own| own.to_owned(), |stored| stored);)* };
}

convert!(bool, u8, u16, u32, u64, usize, f32, String);
convert!([Option<String>; 5]);
convert!(Seconds, Quarters, Range<Seconds>, Range<Quarters>, Range<Samples>, TimeMap);
convert!(Vec<Range<Quarters>>: Route, |route| route.legs.clone(), |legs| Route { legs });
convert!(StoredTakeId: TakeId, |id| Self(id.0), |stored| TakeId(stored.0));
convert!({T, S: Mirror<T>} Option<S>: Option<T>, |own| own.as_ref().map(S::of), |it| it.map(S::restore));
convert!({T, S: Mirror<T>} Vec<S>: Vec<T>, |own| own.iter().map(S::of).collect(), |all| {
    all.into_iter().map(S::restore).collect()
});

#[derive(serde::Serialize, serde::Deserialize)]
#[serde(transparent)]
pub struct StoredTakeId(pub u32);
