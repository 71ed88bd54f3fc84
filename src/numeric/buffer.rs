//! Zeroed arrays for results of tens of megabytes.
//!
//! The system allocator takes an array that large fresh from the kernel, which maps it one 4 KiB
//! page at a time as it is first written. That can cost several times the arithmetic that fills
//! it. So on Linux a large array is a mapping of its own that asks for huge pages.

use std::fmt;
use std::ops::{Deref, DerefMut};

/// The size from which glibc stops reusing freed memory and always maps afresh: 32 MiB.
#[cfg(target_os = "linux")]
const LARGE: usize = 4 << 20;

/// An array of fixed length, which dereferences to a slice.
pub(crate) enum Buffer {
    Heap(Vec<f64>),
    #[cfg(target_os = "linux")]
    Mapped(memmap2::MmapMut),
}

impl Buffer {
    pub(crate) fn zeros(len: usize) -> Self {
        #[cfg(target_os = "linux")]
        if len >= LARGE
            && let Ok(map) = memmap2::MmapMut::map_anon(len * size_of::<f64>())
            && map.advise(memmap2::Advice::HugePage).is_ok()
        {
            return Self::Mapped(map);
        }
        Self::Heap(vec![0.0; len])
    }
}

impl Deref for Buffer {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        match self {
            Self::Heap(values) => values,
            #[cfg(target_os = "linux")]
            Self::Mapped(bytes) => bytemuck::cast_slice(bytes),
        }
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [f64] {
        match self {
            Self::Heap(values) => values,
            #[cfg(target_os = "linux")]
            Self::Mapped(bytes) => bytemuck::cast_slice_mut(bytes),
        }
    }
}

impl Clone for Buffer {
    fn clone(&self) -> Self {
        let mut copy = Self::zeros(self.len());
        copy.copy_from_slice(self);
        copy
    }
}

impl PartialEq for Buffer {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_and_large_arrays_behave_alike() {
        for len in [3, (4 << 20) + 3] {
            let mut values = Buffer::zeros(len);
            values[len - 1] = 7.0;
            let copy = values.clone();
            assert!(copy == values && copy.len() == len && copy.iter().sum::<f64>() == 7.0);
        }
    }
}
