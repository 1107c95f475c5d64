//! Little-endian numbers and bits at known places. Past the end they read as 0, and stay so.

/// The number that up to eight bytes spell.
pub(crate) fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// Copies as much as both have room for.
pub(crate) fn copy(target: &mut [u8], source: &[u8]) {
    target.iter_mut().zip(source).for_each(|(byte, &value)| *byte = value);
}

pub(crate) fn has_bit(bytes: &[u8], bit: usize) -> bool {
    bytes.get(bit / 8).is_some_and(|byte| byte >> (bit % 8) & 1 == 1)
}

#[cfg_attr(target_os = "none", inline(never))] // Saves 1% of a station's flash.
pub(crate) fn set_bit(bytes: &mut [u8], bit: usize) {
    if let Some(byte) = bytes.get_mut(bit / 8) {
        *byte |= 1 << (bit % 8);
    }
}

/// Where some bytes lie.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub(crate) at: usize,
    pub(crate) width: usize,
}

impl Field {
    /// The field that follows this one.
    pub(crate) const fn then(self, width: usize) -> Self {
        Self { at: self.end(), width }
    }

    pub(crate) const fn end(self) -> usize {
        self.at.wrapping_add(self.width)
    }

    /// Empty unless all of it is there.
    pub(crate) fn of(self, bytes: &[u8]) -> &[u8] {
        bytes.get(self.at..self.end()).unwrap_or_default()
    }

    pub(crate) fn of_mut(self, bytes: &mut [u8]) -> &mut [u8] {
        bytes.get_mut(self.at..self.end()).unwrap_or_default()
    }

    pub(crate) fn read(self, bytes: &[u8]) -> u64 {
        number(self.of(bytes))
    }

    /// For a field of at most four bytes.
    pub(crate) fn count(self, bytes: &[u8]) -> usize {
        self.read(bytes) as usize
    }

    pub(crate) fn write(self, bytes: &mut [u8], mut value: u64) {
        for byte in self.of_mut(bytes) {
            (*byte, value) = (value as u8, value >> 8);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_lies_past_the_end_is_zero_and_stays_so() {
        let (mut bytes, field) = ([0; 4], Field { at: 1, width: 2 });
        field.write(&mut bytes, 0x1234);
        field.then(2).write(&mut bytes, 0xFFFF);
        [1, 32].iter().for_each(|&bit| set_bit(&mut bytes, bit));
        assert_eq!(
            (bytes, field.read(&bytes), field.then(2).read(&bytes)),
            ([2, 0x34, 0x12, 0], 0x1234, 0)
        );
        assert_eq!([1, 2, 32].map(|bit| has_bit(&bytes, bit)), [true, false, false]);
    }
}
