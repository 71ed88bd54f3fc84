//! The stored format of specifications and parameter sets.
//!
//! Each carries `"version": 1`. A specification is checked when it is used, so it derives its
//! serde traits and holds a [`Version`] field. A type with a checking constructor uses
//! [`stored!`], which loads it through that constructor.

/// The format version, as a field that takes no space.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "u32", try_from = "u32")
)]
pub(crate) struct Version;

impl From<Version> for u32 {
    fn from(_: Version) -> u32 {
        1
    }
}

impl TryFrom<u32> for Version {
    type Error = String;

    fn try_from(found: u32) -> Result<Self, String> {
        let current = u32::from(Version);
        if found == current {
            Ok(Version)
        } else {
            Err(format!("format version {found} is unknown; this lagwise reads version {current}"))
        }
    }
}

/// A matrix stored as an array of rows, so that the format does not depend on nalgebra's.
#[cfg(feature = "serde")]
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(into = "Vec<Vec<f64>>", try_from = "Vec<Vec<f64>>")]
#[derive(Clone)]
pub(crate) struct Rows(pub(crate) nalgebra::DMatrix<f64>);

#[cfg(feature = "serde")]
impl Rows {
    /// The matrix, if it is finite and has this shape. One without rows was stored without a width.
    pub(crate) fn shaped(
        self,
        what: &str,
        rows: usize,
        columns: usize,
    ) -> crate::Result<nalgebra::DMatrix<f64>> {
        let matrix =
            if self.0.nrows() == 0 { nalgebra::DMatrix::zeros(0, columns) } else { self.0 };
        crate::numeric::check::matrix(what, &matrix, rows, columns)?;
        Ok(matrix)
    }
}

#[cfg(feature = "serde")]
impl From<Rows> for Vec<Vec<f64>> {
    fn from(Rows(matrix): Rows) -> Self {
        let row = |i| (0..matrix.ncols()).map(|j| matrix[(i, j)]).collect();
        (0..matrix.nrows()).map(row).collect()
    }
}

#[cfg(feature = "serde")]
impl TryFrom<Vec<Vec<f64>>> for Rows {
    type Error = crate::Error;

    fn try_from(rows: Vec<Vec<f64>>) -> crate::Result<Self> {
        let width = rows.first().map_or(0, Vec::len);
        for row in &rows {
            crate::numeric::check::same_len("the length of a matrix row", width, row.len())?;
        }
        Ok(Self(nalgebra::DMatrix::from_fn(rows.len(), width, |i, j| rows[i][j])))
    }
}

/// Implements `Serialize` and `Deserialize` from the stored fields, each with the expression that
/// saves it, and the `Result` expression that rebuilds the value from them.
///
/// ```text
/// stored!(Noise, |noise| { variance: f64 = noise.variance } => Noise::new(variance));
/// ```
macro_rules! stored {
    ($type:ty, |$value:ident| { $($field:ident: $kind:ty = $save:expr),* $(,)? } => $load:expr) => {
        #[cfg(feature = "serde")]
        const _: () = {
            #[derive(serde::Serialize, serde::Deserialize)]
            #[serde(deny_unknown_fields)]
            struct Stored {
                version: $crate::stored::Version,
                $($field: $kind),*
            }

            impl serde::Serialize for $type {
                fn serialize<S: serde::Serializer>(
                    &self,
                    serializer: S,
                ) -> std::result::Result<S::Ok, S::Error> {
                    let $value = self;
                    let stored = Stored { version: $crate::stored::Version, $($field: $save),* };
                    serde::Serialize::serialize(&stored, serializer)
                }
            }

            impl<'de> serde::Deserialize<'de> for $type {
                fn deserialize<D: serde::Deserializer<'de>>(
                    deserializer: D,
                ) -> std::result::Result<Self, D::Error> {
                    fn load(Stored { $($field,)* .. }: Stored) -> $crate::Result<$type> {
                        $load
                    }
                    let stored = serde::Deserialize::deserialize(deserializer)?;
                    load(stored).map_err(serde::de::Error::custom)
                }
            }
        };
    };
}
pub(crate) use stored;

/// Implements `Serialize` for a result some of whose fields are `#[serde(flatten)]`. Binary formats
/// cannot flatten, so they get the fields in order.
///
/// ```text
/// exported!(VarFit { #[serde(flatten)] model, estimates });
/// ```
macro_rules! exported {
    ($type:ty { $($(#[$attribute:meta])* $field:ident),+ $(,)? }) => {
        #[cfg(feature = "serde")]
        #[allow(non_camel_case_types, reason = "each field's type takes the field's name")]
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(
                &self,
                serializer: S,
            ) -> std::result::Result<S::Ok, S::Error> {
                #[derive(serde::Serialize)]
                struct Flat<$($field),+> {
                    $($(#[$attribute])* $field: $field),+
                }

                if serializer.is_human_readable() {
                    serde::Serialize::serialize(&Flat { $($field: &self.$field),+ }, serializer)
                } else {
                    serde::Serialize::serialize(&($(&self.$field,)+), serializer)
                }
            }
        }
    };
}
pub(crate) use exported;

/// A number that may be missing or infinite, which JSON cannot write as a number. Text formats
/// get null for NaN, and `"inf"` or `"-inf"`.
#[cfg(feature = "serde")]
#[derive(Clone, Copy)]
pub(crate) struct AnyNumber(pub(crate) f64);

#[cfg(feature = "serde")]
impl serde::Serialize for AnyNumber {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            value if value.is_finite() || !serializer.is_human_readable() => {
                serializer.serialize_f64(value)
            }
            value if value.is_nan() => serializer.serialize_none(),
            value => serializer.collect_str(&value),
        }
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for AnyNumber {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(serde::Deserialize)]
        #[serde(untagged, expecting = "expected a number, null, \"inf\" or \"-inf\"")]
        enum Written {
            Number(f64),
            Word(Infinity),
        }

        #[derive(serde::Deserialize)]
        enum Infinity {
            #[serde(rename = "inf")]
            Positive,
            #[serde(rename = "-inf")]
            Negative,
        }

        if !deserializer.is_human_readable() {
            return f64::deserialize(deserializer).map(Self);
        }
        Ok(Self(match Option::deserialize(deserializer)? {
            Some(Written::Number(value)) => value,
            Some(Written::Word(Infinity::Positive)) => f64::INFINITY,
            Some(Written::Word(Infinity::Negative)) => f64::NEG_INFINITY,
            None => f64::NAN,
        }))
    }
}
