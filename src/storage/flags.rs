//! Flags for small numbers: bitvec's wherever that builds, and plain words elsewhere.

#[cfg(has_bitvec)]
pub(crate) type Bits = bitvec::slice::BitSlice<u32>;
#[cfg(not(has_bitvec))]
pub(crate) type Bits = [u32];

pub(crate) trait Flags {
    /// The flags that these words hold.
    fn over(words: &mut [u32]) -> &mut Self;
    fn has(&self, flag: usize) -> bool;
    fn put(&mut self, flag: usize, value: bool);
    fn clear(&mut self);

    /// Puts a value, and returns the one before.
    fn exchange(&mut self, flag: usize, value: bool) -> bool {
        let was = self.has(flag);
        self.put(flag, value);
        was
    }
}

#[cfg(has_bitvec)]
impl Flags for Bits {
    fn over(words: &mut [u32]) -> &mut Self {
        Self::try_from_slice_mut(words).unwrap_or_default()
    }

    fn has(&self, flag: usize) -> bool {
        self[flag]
    }

    fn put(&mut self, flag: usize, value: bool) {
        self.set(flag, value);
    }

    /// Unlike `fill`, this links no code for flags that start within a word, which saves 2.5% of the
    /// flash of check and DP*.
    fn clear(&mut self) {
        (0..self.len()).for_each(|flag| self.set(flag, false));
    }
}

#[cfg(any(test, not(has_bitvec)))]
impl Flags for [u32] {
    fn over(words: &mut [u32]) -> &mut Self {
        words
    }

    fn has(&self, flag: usize) -> bool {
        super::words::contains(self, flag)
    }

    fn put(&mut self, flag: usize, value: bool) {
        if value { super::words::insert(self, flag) } else { super::words::remove(self, flag) }
    }

    fn clear(&mut self) {
        self.fill(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn exercised<F: Flags + ?Sized>() -> ([bool; 3], [u32; 2]) {
        let mut words = [u32::MAX; 2];
        let flags = F::over(&mut words);
        flags.clear();
        flags.put(1, true);
        ([flags.exchange(33, true), flags.exchange(1, false), flags.has(33)], words)
    }

    #[test]
    fn both_kinds_of_flags_do_the_same() {
        assert_eq!([exercised::<Bits>(), exercised::<[u32]>()], [([false, true, true], [0, 2]); 2]);
    }
}
