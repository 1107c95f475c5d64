//! Sets as bytes, lowest bit first. Members past the end are absent, and stay so.

pub(crate) const fn bytes_for(members: usize) -> usize {
    members.div_ceil(8)
}

pub(crate) fn contains(set: &[u8], member: usize) -> bool {
    set.get(member / 8).is_some_and(|byte| byte >> (member % 8) & 1 == 1)
}

pub(crate) fn set(set: &mut [u8], member: usize, is_in: bool) {
    if let Some(byte) = set.get_mut(member / 8) {
        *byte = *byte & !(1 << (member % 8)) | u8::from(is_in) << (member % 8);
    }
}

/// The lowest member of `set` that `other` lacks. `other` must be no shorter.
pub(crate) fn first_outside(set: &[u8], other: &[u8]) -> Option<usize> {
    let mut outside = set.iter().zip(other).map(|(byte, other)| byte & !other).enumerate();
    outside.find(|&(_, byte)| byte != 0).map(|(at, byte)| 8 * at + byte.trailing_zeros() as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn members_past_the_end_are_absent_and_stay_so() {
        let mut bytes = [0b10, 0];
        [(9, true), (1, false), (16, true)]
            .iter()
            .for_each(|&(member, is_in)| set(&mut bytes, member, is_in));
        assert_eq!((bytes, contains(&bytes, 9), contains(&bytes, 16)), ([0, 0b10], true, false));
        assert_eq!(
            (first_outside(&[1, 6], &[1, 2]), first_outside(&[1], &[3, 0])),
            (Some(10), None)
        );
    }
}
