//! Workspaces: the named arrays of one algorithm, declared once.

/// Declares a struct of arrays in lent memory. Both its size and its slices come from this one
/// declaration, so they cannot disagree.
///
/// ```text
/// workspace! {
///     struct SweepSpace(tasks) {
///         lasting { plans: words(tasks), }
///         temporary { is_seen: set(tasks), spare: room(SortSpace::words(tasks)), }
///         values { swept: usize = 0, }
///     }
/// }
/// ```
///
/// Each section is optional:
///
/// - `lasting` arrays keep their content when the workspace is cut again from the same memory,
///   which is how work that was put down is taken up again.
/// - `temporary` arrays must be written before they are read. Debug builds poison them at each cut.
/// - `values` are plain fields, which start anew at each cut.
///
/// | kind of array | type | holds |
/// |---|---|---|
/// | `words(n)` | `&mut [u32]` | `n` numbers |
/// | `set(n)` | `&mut [u32]` | a set of numbers below `n`, for [`words`](super::words) |
/// | `flags(n)` | `&mut Bits` | `n` flags |
/// | `stack(n)` | `Stack` | up to `n` numbers; it starts empty |
/// | `room(a, b, …)` | `Arena` | one workspace at a time, of any of these sizes |
/// | `Other(…)` | `Other` | another workspace |
///
/// The struct gets `words(…)`, its size, and `cut(&mut arena, …)`. For work in the shared
/// [`Scratch`](super::Scratch) it gets `claim(scratch, …)` to start and `resume(scratch, …)` to go on.
macro_rules! workspace {
    (
        $(#[$doc:meta])*
        $vis:vis struct $name:ident($($size:ident),*) {
            $(lasting { $($(#[$l_doc:meta])* $l_vis:vis $l:ident: $l_kind:ident($($l_size:expr),*),)* })?
            $(temporary { $($(#[$t_doc:meta])* $t_vis:vis $t:ident: $t_kind:ident($($t_size:expr),*),)* })?
            $(values { $($(#[$v_doc:meta])* $v_vis:vis $v:ident: $v_type:ty = $v_start:expr,)* })?
        }
    ) => {
        $(#[$doc])*
        $vis struct $name<'a> {
            $($($(#[$l_doc])* $l_vis $l: $crate::storage::array!(type $l_kind 'a),)*)?
            $($($(#[$t_doc])* $t_vis $t: $crate::storage::array!(type $t_kind 'a),)*)?
            $($($(#[$v_doc])* $v_vis $v: $v_type,)*)?
        }

        #[allow(dead_code, reason = "few workspaces need all of these")]
        impl<'a> $name<'a> {
            $vis const fn words($($size: usize),*) -> usize {
                0 $($(+ $crate::storage::array!(words $l_kind($($l_size),*)))*)?
                  $($(+ $crate::storage::array!(words $t_kind($($t_size),*)))*)?
            }

            $vis fn cut(arena: &mut $crate::storage::Arena<'a>, $($size: usize),*) -> Self {
                Self {
                    $($($l: $crate::storage::array!(cut arena $l_kind($($l_size),*)),)*)?
                    $($($t: {
                        if cfg!(debug_assertions) {
                            arena.poison_next($crate::storage::array!(words $t_kind($($t_size),*)));
                        }
                        $crate::storage::array!(cut arena $t_kind($($t_size),*))
                    },)*)?
                    $($($v: $v_start,)*)?
                }
            }

            $vis fn claim(scratch: &'a mut $crate::storage::Scratch, $($size: usize),*) -> Self {
                let mut arena = scratch.claim(stringify!($name));
                if cfg!(debug_assertions) {
                    arena.poison_next(Self::words($($size),*));
                }
                Self::cut(&mut arena, $($size),*)
            }

            $vis fn resume(scratch: &'a mut $crate::storage::Scratch, $($size: usize),*) -> Self {
                Self::cut(&mut scratch.resume(stringify!($name)), $($size),*)
            }
        }
    };
}

/// The type, the size and the cut of each kind of array of a [`workspace!`].
#[rustfmt::skip]
macro_rules! array {
    (type words $a:lifetime) => { &$a mut [u32] };
    (type set $a:lifetime) => { &$a mut [u32] };
    (type flags $a:lifetime) => { &$a mut $crate::storage::Bits };
    (type stack $a:lifetime) => { $crate::storage::Stack<$a> };
    (type room $a:lifetime) => { $crate::storage::Arena<$a> };
    (type $other:ident $a:lifetime) => { $other<$a> };

    (words words($len:expr)) => { $len };
    (words set($len:expr)) => { $crate::storage::words_for_bits($len) };
    (words flags($len:expr)) => { $crate::storage::words_for_bits($len) };
    (words stack($len:expr)) => { $len };
    (words room($($size:expr),+)) => { $crate::storage::largest!($($size),+) };
    (words $other:ident($($size:expr),*)) => { $other::words($($size),*) };

    (cut $arena:ident words($len:expr)) => { $arena.take($len) };
    (cut $arena:ident set($len:expr)) => { $arena.take_set($len) };
    (cut $arena:ident flags($len:expr)) => { $arena.take_flags($len) };
    (cut $arena:ident stack($len:expr)) => { $crate::storage::Stack::new($arena.take($len)) };
    (cut $arena:ident room($($size:expr),+)) => {
        $crate::storage::Arena::new($arena.take($crate::storage::largest!($($size),+)))
    };
    (cut $arena:ident $other:ident($($size:expr),*)) => { $other::cut($arena, $($size),*) };
}

/// The largest of some sizes, as a constant expression.
macro_rules! largest {
    ($only:expr) => { $only };
    ($first:expr, $($rest:expr),+) => { $crate::storage::larger($first, $crate::storage::largest!($($rest),+)) };
}

pub(crate) use array;
pub(crate) use largest;
pub(crate) use workspace;

#[cfg(test)]
mod tests {
    use crate::storage::arena::POISON;
    use crate::storage::{Arena, Scratch};
    use crate::testing::{arena, dirty};

    workspace! {
        struct Inner(len) {
            lasting { kept: words(len), }
            temporary { lost: words(len), }
        }
    }

    workspace! {
        struct Outer(len) {
            lasting { inner: Inner(len), members: set(len), }
            temporary { pile: stack(2), spare: room(3, Inner::words(len), 1), }
            values { count: usize = len + 1, }
        }
    }

    #[test]
    fn a_workspace_takes_exactly_its_size() {
        assert_eq!(Outer::words(33), 66 + 2 + 2 + 66);
        let mut arena = Arena::new(dirty(Outer::words(33) + 5));
        let Outer { members, pile, spare, count, .. } = Outer::cut(&mut arena, 33);
        assert_eq!((members.len(), pile.len(), spare.into_words().len(), count), (2, 0, 66, 34));
        assert_eq!(arena.into_words().len(), 5);
    }

    #[test]
    fn only_lasting_arrays_survive_until_work_is_resumed() {
        let mut scratch = Scratch::new(arena());
        let Inner { kept, lost } = Outer::claim(&mut scratch, 1).inner;
        (kept[0], lost[0]) = (7, 7);
        let Inner { kept, lost } = Outer::resume(&mut scratch, 1).inner;
        assert_eq!((kept[0], lost[0] == POISON), (7, cfg!(debug_assertions)));
    }

    #[test]
    #[cfg(debug_assertions)]
    fn a_claim_poisons_what_the_last_owner_left() {
        let mut scratch = Scratch::new(arena());
        Inner::claim(&mut scratch, 1).kept[0] = 7;
        assert_eq!(Inner::claim(&mut scratch, 1).kept[0], POISON);
    }

    #[test]
    #[cfg(debug_assertions)]
    #[should_panic(expected = "Outer resumes the scratch of Inner")]
    fn scratch_that_another_has_claimed_cannot_be_resumed() {
        let mut scratch = Scratch::new(arena());
        Outer::claim(&mut scratch, 1);
        Inner::claim(&mut scratch, 1);
        Outer::resume(&mut scratch, 1);
    }
}
