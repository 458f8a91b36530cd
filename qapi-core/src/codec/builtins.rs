//! QAPI's built-in types, lists, and the wrappers that generated types put around their members.

use serde_json::Value;

use super::encode::List;
use super::{Input, Members, Object, Output, View, Wire};
use crate::JsonMap;

impl<T: Object> Object for Box<T> {
    fn read(members: &mut Members<'_>) -> Self {
        Box::new(T::read(members))
    }

    fn write(&self, output: &mut dyn Output) {
        T::write(self, output);
    }
}

impl Object for JsonMap {
    fn read(members: &mut Members<'_>) -> Self {
        members.rest()
    }

    fn write(&self, output: &mut dyn Output) {
        output.untyped(self);
    }
}

impl<T: Wire> Wire for Option<T> {
    fn decode(input: Input<'_>) -> Self {
        Some(T::decode(input))
    }

    fn view(&self) -> View<'_> {
        self.as_ref().map_or(View::Absent, T::view)
    }

    fn is_absent(&self) -> bool {
        self.is_none()
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn decode(input: Input<'_>) -> Self {
        input.list(T::decode)
    }

    fn view(&self) -> View<'_> {
        View::List(self)
    }
}

impl<T: Wire> List for Vec<T> {
    fn length(&self) -> usize {
        self.len()
    }

    fn element(&self, index: usize) -> View<'_> {
        self[index].view()
    }
}

macro_rules! scalars {
    ($($type:ty: |$input:ident| $decode:expr, |$value:ident| $view:expr;)*) => {$(
        impl Wire for $type {
            #[inline]
            fn decode($input: Input<'_>) -> Self {
                $decode
            }

            #[inline]
            fn view(&self) -> View<'_> {
                let $value = self;
                $view
            }
        }
    )*};
}

macro_rules! integers {
    ($view:ident: $($type:ty),*) => {
        scalars! {$(
            $type: |input| input.integer(Self::MIN.into(), Self::MAX.into()),
                |value| View::$view((*value).into());
        )*}
    };
}

integers!(Signed: i8, i16, i32, i64);
integers!(Unsigned: u8, u16, u32, u64);
scalars! {
    String: |input| input.string().to_owned(), |value| View::Str(value);
    bool: |input| input.boolean(), |value| View::Bool(*value);
    f64: |input| input.number(), |value| View::Float(*value);
    Value: |input| input.any(), |value| View::Any(value);
}
