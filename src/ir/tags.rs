//! The stored form of the enums that the IR shares with `math`, which knows nothing of libraries.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::math::{BinaryOp, Comparison, Kind, Space, UnaryOp};

/// Stores each variant as its tag. The list must name them all, or it does not compile.
macro_rules! tags {
    ($name:ident: $($tag:literal $variant:ident),+) => {
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
                out.serialize_u8(match self { $(Self::$variant => $tag),+ })
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
                match u8::deserialize(input)? {
                    $($tag => Ok(Self::$variant),)+
                    _ => Err(D::Error::custom("unknown tag")),
                }
            }
        }
    };
}

tags!(Space: 0 Two, 1 Three);
tags!(Kind: 0 Point, 1 Line, 2 Plane, 3 Circle, 4 Sphere, 5 Cylinder);
tags!(UnaryOp: 0 Neg, 1 Sqrt, 2 Abs, 3 Sin, 4 Cos, 5 Tan, 6 Asin, 7 Acos, 8 Atan, 9 Floor,
    10 Ceil, 11 Round);
tags!(BinaryOp: 0 Add, 1 Sub, 2 Mul, 3 Div, 4 Mod, 5 Pow, 6 Min, 7 Max, 8 Atan2);
tags!(Comparison: 0 Equal, 1 NotEqual, 2 Less, 3 LessOrEqual, 4 Greater, 5 GreaterOrEqual);
