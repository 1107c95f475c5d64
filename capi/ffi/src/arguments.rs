//! Turns C's pointers into checked references.

use core::mem::MaybeUninit;

use precoord::{Error, TaskId};

use crate::{ByteList, Pair, PairList, Slots, Status, Task, TaskList, VertexList};

const ALIGNMENT: usize = 8;
/// More pairs, the largest items, would not fit in memory.
const MOST_ITEMS: usize = isize::MAX as usize / size_of::<Pair>();

#[inline(never)] // Saves 1.5% of the base flash.
fn check(address: usize, alignment: usize) -> Result<(), Status> {
    match address {
        0 => Err(Status::NullPointer),
        _ if address & (alignment - 1) != 0 => Err(Status::Misaligned),
        _ => Ok(()),
    }
}

pub(crate) unsafe fn input<'a, T>(pointer: *const T) -> Result<&'a T, Status> {
    check(pointer.addr(), align_of::<T>()).map(|()| unsafe { &*pointer })
}

#[inline(always)] // Saves 2% of a guard's flash.
pub(crate) unsafe fn output<'a, T>(pointer: *mut T) -> Result<&'a mut MaybeUninit<T>, Status> {
    check(pointer.addr(), align_of::<T>()).map(|()| unsafe { &mut *pointer.cast() })
}

/// NULL is fine for an empty array.
fn check_array(address: usize, alignment: usize, count: usize) -> Result<(), Status> {
    match count {
        0 => Ok(()),
        1..=MOST_ITEMS => check(address, alignment),
        _ => Err(Status::InvalidArgument),
    }
}

pub(crate) unsafe fn array<'a, T>(pointer: *const T, count: usize) -> Result<&'a [T], Status> {
    check_array(pointer.addr(), align_of::<T>(), count)?;
    Ok(if count == 0 { &[] } else { unsafe { core::slice::from_raw_parts(pointer, count) } })
}

pub(crate) unsafe fn array_mut<'a, T>(
    pointer: *mut T,
    count: usize,
) -> Result<&'a mut [MaybeUninit<T>], Status> {
    check_array(pointer.addr(), align_of::<T>(), count)?;
    Ok(if count == 0 {
        &mut []
    } else {
        unsafe { core::slice::from_raw_parts_mut(pointer.cast(), count) }
    })
}

/// `TaskId` is a transparent `u64`, of which every value is valid.
pub(crate) unsafe fn tasks<'a>(pointer: *const Task, count: usize) -> Result<&'a [TaskId], Status> {
    unsafe { array(pointer.cast(), count) }
}

/// Both pairs are `repr(C)`, with the same fields.
pub(crate) unsafe fn pairs<'a>(
    pointer: *const Pair,
    count: usize,
) -> Result<&'a [precoord::Pair], Status> {
    unsafe { array(pointer.cast(), count) }
}

/// The bytes for a header and so many words, in whole units of the alignment.
pub(crate) const fn bytes_for(header: usize, words: usize) -> Option<usize> {
    if words < (isize::MAX as usize - 1024) / 4 {
        Some(header + ((words + 1) & !1) * size_of::<u32>())
    } else {
        None
    }
}

/// The words of lent memory behind a header, for a callee that writes each before it reads it.
#[inline(always)] // Saves 2% of a guard's flash.
pub(crate) unsafe fn lent_as_it_is<'a>(
    memory: *mut u8,
    bytes: usize,
    header: usize,
    words: usize,
) -> Result<&'a mut [u32], Status> {
    check(memory.addr(), ALIGNMENT)?;
    if bytes < bytes_for(header, words).ok_or(Status::LimitsTooLarge)? {
        return Err(Status::MemoryTooSmall);
    }
    Ok(unsafe { core::slice::from_raw_parts_mut(memory.add(header).cast(), words) })
}

/// The same words, cleared, as Rust may not see what C has left uninitialised. So is the header,
/// which ends any handle that lived there: no refusal may follow.
pub(crate) unsafe fn lent<'a>(
    memory: *mut u8,
    bytes: usize,
    header: usize,
    words: usize,
) -> Result<&'a mut [u32], Status> {
    let words = unsafe { lent_as_it_is(memory, bytes, header, words)? };
    unsafe { memory.cast::<u32>().write_bytes(0, header / size_of::<u32>()) };
    words.fill(0);
    Ok(words)
}

/// All bytes of lent memory behind a header, for a callee that writes each before it reads it.
pub(crate) unsafe fn lent_bytes<'a>(
    memory: *mut u8,
    bytes: usize,
    header: usize,
) -> Result<&'a mut [u8], Status> {
    check(memory.addr(), ALIGNMENT)?;
    let rest = bytes.min(isize::MAX as usize).checked_sub(header).ok_or(Status::MemoryTooSmall)?;
    Ok(unsafe { core::slice::from_raw_parts_mut(memory.add(header), rest) })
}

/// Marks a header as set up, for one kind of handle and at this address only.
pub(crate) fn seal<T>(header: *const T, kind: usize) -> usize {
    header.addr() ^ kind
}

/// The header of a handle. Its first field must be its seal.
pub(crate) unsafe fn sealed<T>(handle: *const T, kind: usize) -> Result<*mut T, Status> {
    check(handle.addr(), ALIGNMENT)?;
    let is_sealed = unsafe { handle.cast::<usize>().read() } == seal(handle, kind);
    if is_sealed { Ok(handle.cast_mut()) } else { Err(Status::InvalidHandle) }
}

/// The layout that all the API's lists share.
#[repr(C)]
pub(crate) struct Sink<T> {
    items: *mut T,
    capacity: usize,
    count: MaybeUninit<usize>,
}

impl<T> Sink<T> {
    /// Sets the count, and says whether that many fit.
    pub(crate) fn reserve(&mut self, count: usize) -> Result<(), Status> {
        self.count.write(count);
        if count <= self.capacity { Ok(()) } else { Err(Status::ListTooSmall) }
    }

    /// Sets the count only if that many do not fit.
    pub(crate) fn make_room(&mut self, count: usize) -> Result<(), Status> {
        if count <= self.capacity { Ok(()) } else { self.reserve(count) }
    }

    /// Takes one pass, and so writes the first items even if not all fit.
    pub(crate) fn fill_at_once(&mut self, items: impl Iterator<Item = T>) -> Result<(), Status> {
        let mut count = 0;
        for item in items {
            if count < self.capacity {
                unsafe { self.items.add(count).write(item) };
            }
            count += 1;
        }
        self.reserve(count)
    }

    /// Writes all items or none.
    pub(crate) fn fill(&mut self, items: impl Iterator<Item = T> + Clone) -> Result<(), Status> {
        self.reserve(items.clone().count())?;
        self.fill_at_once(items)
    }
}

impl Sink<u8> {
    /// Lets `write` use the room, and sets the count to what `len` says of its result.
    pub(crate) fn write<'a, T>(
        &'a mut self,
        write: impl FnOnce(&'a mut [u8]) -> Result<T, Error>,
        len: impl FnOnce(&T) -> usize,
    ) -> Result<T, Status> {
        // The library writes each byte before it reads it.
        let room = match self.capacity {
            0 => &mut [],
            capacity => unsafe { core::slice::from_raw_parts_mut(self.items, capacity) },
        };
        match write(room) {
            Ok(written) => self.reserve(len(&written)).map(|()| written),
            Err(Error::BufferTooSmall(needed)) => {
                self.reserve(needed).and(Err(Status::ListTooSmall))
            }
            Err(other) => Err(other.into()),
        }
    }

    pub(crate) fn write_message<'a>(
        &'a mut self,
        write: impl FnOnce(&'a mut [u8]) -> Result<&'a [u8], Error>,
    ) -> Result<(), Status> {
        self.write(write, |message| message.len()).map(drop)
    }
}

pub(crate) unsafe fn slots<'a>(slots: *const Slots) -> Result<[&'a [u8]; 2], Status> {
    let Slots { bytes, sizes } = unsafe { input(slots)? };
    unsafe { Ok([array(bytes[0], sizes[0])?, array(bytes[1], sizes[1])?]) }
}

/// A list of the API, and the library's type of the same layout as its items.
pub(crate) trait List {
    type Item;
}

impl List for TaskList {
    type Item = TaskId;
}

impl List for PairList {
    type Item = precoord::Pair;
}

impl List for ByteList {
    type Item = u8;
}

impl List for VertexList {
    type Item = u32;
}

#[inline(always)] // Saves 1% of a guard's flash.
pub(crate) unsafe fn sink<'a, L: List>(list: *mut L) -> Result<&'a mut Sink<L::Item>, Status> {
    check(list.addr(), align_of::<L>())?;
    let sink = unsafe { &mut *list.cast::<Sink<L::Item>>() };
    check_array(sink.items.addr(), align_of::<L::Item>(), sink.capacity).map(|()| sink)
}

pub(crate) unsafe fn optional_sink<'a, L: List>(
    list: *mut L,
) -> Result<Option<&'a mut Sink<L::Item>>, Status> {
    if list.is_null() { Ok(None) } else { unsafe { sink(list) }.map(Some) }
}

#[inline(always)] // Saves 1% of a guard's flash.
pub(crate) unsafe fn optional_output<'a, T>(
    pointer: *mut T,
) -> Result<Option<&'a mut MaybeUninit<T>>, Status> {
    check_array(pointer.addr(), align_of::<T>(), usize::from(!pointer.is_null()))?;
    Ok(unsafe { pointer.cast::<MaybeUninit<T>>().as_mut() })
}

/// An error's status, with the pair that it is about written to `reason`.
#[inline(always)] // Saves 2% of a guard's flash.
pub(crate) fn explained(error: Error, reason: Option<&mut MaybeUninit<Pair>>) -> Status {
    use Error::{BrokenRule, Contradiction, DifferentAgents, NeedsTightening};
    if let (
        BrokenRule(pair) | Contradiction(pair) | DifferentAgents(pair) | NeedsTightening(pair),
        Some(reason),
    ) = (error, reason)
    {
        reason.write(pair.into());
    }
    error.into()
}
