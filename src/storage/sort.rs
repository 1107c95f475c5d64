//! Sorting without recursion, which rules out the sort of `core`.

/// Fills `items` with the numbers from 0 on.
pub(crate) fn count_up(items: &mut [u32]) {
    items.iter_mut().enumerate().for_each(|(number, item)| *item = number as u32);
}

/// Sorts by falling `key[item]`. Shell's method is the least code that is still fast.
pub(crate) fn sort_falling(items: &mut [u32], key: &[u32]) {
    let mut gap = items.len();
    while gap > 1 {
        gap = (3 * gap / 8) | 1;
        for unsorted in gap..items.len() {
            let (item, mut at) = (items[unsorted], unsorted);
            while let Some(&earlier) = items.get(at.wrapping_sub(gap))
                && key[earlier as usize] < key[item as usize]
            {
                items[at] = earlier;
                at -= gap;
            }
            items[at] = item;
        }
    }
}

/// Writes `items` to `sorted` by rising `bucket_of[item]`, keeping ties in order.
///
/// `starts` has one entry more than there are buckets, and ends up with each bucket's start.
pub(crate) fn bucket_sort(
    items: &[u32],
    bucket_of: &[u32],
    starts: &mut [u32],
    sorted: &mut [u32],
) {
    starts.fill(0);
    for &item in items {
        starts[bucket_of[item as usize] as usize] += 1;
    }
    let mut total = 0;
    for start in starts.iter_mut() {
        total += *start;
        *start = total;
    }
    for &item in items.iter().rev() {
        let start = &mut starts[bucket_of[item as usize] as usize];
        *start -= 1;
        sorted[*start as usize] = item;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Vec, dirty};

    #[test]
    fn every_length_is_sorted_by_falling_key() {
        for len in 0..70 {
            let (items, key) =
                (dirty(len), Vec::from_iter((0..len as u32).map(|item| item * 37 % 11)));
            count_up(items);
            sort_falling(items, &key);
            assert!(items.is_sorted_by(|&one, &other| key[one as usize] >= key[other as usize]));
            items.sort();
            assert!(items.iter().copied().eq(0..len as u32));
        }
    }

    #[test]
    fn buckets_keep_ties_in_order_and_tell_their_starts() {
        let (starts, sorted) = (dirty(4), dirty(4));
        bucket_sort(&[3, 2, 1, 0], &[2, 0, 2, 0], starts, sorted);
        assert_eq!((&*sorted, &*starts), (&[3, 1, 2, 0][..], &[0, 2, 2, 4][..]));
    }
}
