//! Memory and pointers that are now and then wrong.

use std::alloc::{Layout, alloc, dealloc};
use std::ffi::c_void;
use std::ptr::null_mut;

use arbitrary::{Result, Unstructured};

/// Memory that ends where its allocation does, so that a sanitizer sees every overrun.
pub struct Buffer {
    base: *mut u8,
    layout: Layout,
    pub start: *mut c_void,
    pub bytes: usize,
}

impl Buffer {
    /// Mostly just right; else too short, misaligned or NULL.
    pub fn around(needed: usize, bytes: &mut Unstructured) -> Result<Self> {
        let (size, offset) = match bytes.int_in_range(0..=15)? {
            0 => (bytes.int_in_range(0..=needed + 16)?, 0),
            1 => (needed, bytes.int_in_range(0..=8)?),
            _ => (needed, 0),
        };
        let layout = Layout::from_size_align((size + offset).max(1), 8).unwrap();
        // SAFETY: the size is not zero, and the offset is within it.
        let (base, start) = unsafe {
            let base = alloc(layout);
            base.write_bytes(bytes.arbitrary()?, layout.size());
            (base, base.add(offset).cast())
        };
        Ok(Self {
            base,
            layout,
            start: if bytes.ratio(1, 64)? { null_mut() } else { start },
            bytes: size,
        })
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: allocated with this layout.
        unsafe { dealloc(self.base, self.layout) }
    }
}

/// The pointer, or now and then NULL or a misaligned one.
pub fn careless<T>(pointer: *mut T, bytes: &mut Unstructured) -> Result<*mut T> {
    Ok(match bytes.int_in_range(0..=40)? {
        0 => null_mut(),
        1 if align_of::<T>() > 1 => pointer.wrapping_byte_add(1),
        _ => pointer,
    })
}
