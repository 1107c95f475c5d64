//! A station in raw flash.

use core::ffi::{c_int, c_void};

use precoord::{Boot, FlashError, Geometry};

use crate::arguments::{array, input, lent_bytes, output, seal, sealed};
use crate::status::run;
use crate::{Station, Status, station};

const KIND: usize = 0x7374_6F72;
const HEADER_BYTES: usize = size_of::<[usize; 12]>() + 40;
const _: () = assert!(size_of::<Header>() <= HEADER_BYTES && HEADER_BYTES.is_multiple_of(8));

/// Takes a blank or unreadable flash to mean that nothing has started. Give this flag only when a
/// person says so, or a replaced controller would repeat finished work.
pub const PRECOORD_BOOT_FIRST_START: u32 = 1;
/// Starts afresh from the firmware's brief, if the flash was written by firmware of another lineage.
pub const PRECOORD_BOOT_NEW_LINEAGE: u32 = 2;

/// Some pages of flash that only a store uses. Addresses count from 0 at the first.
///
/// Each function returns 0 if it has succeeded, and must not call the library. Each read and each program
/// is of whole units within one page, and of at most 256 bytes, whose buffer may have any alignment. No
/// program crosses a multiple of 256 unless a unit does. A unit is programmed at most once between two erases.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Flash {
    /// The number of pages: 2 or more.
    pub pages: u32,
    /// The bytes that are erased at once. It is a multiple of unit_bytes, and at least 32.
    pub page_bytes: u32,
    /// The bytes that are programmed at once: 1 to 256.
    pub unit_bytes: u32,
    /// Your own pointer, which is passed to each function.
    pub context: *mut c_void,
    /// Fills `bytes`. If a unit fails its error correction, catch the hardware fault and return a
    /// failure. Return one too if the bus does not answer.
    pub read: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            address: u32,
            bytes: *mut u8,
            count: usize,
        ) -> c_int,
    >,
    /// Returns when the bytes are in the flash.
    pub program: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            address: u32,
            bytes: *const u8,
            count: usize,
        ) -> c_int,
    >,
    /// Erases the page of this number.
    pub erase: Option<unsafe extern "C" fn(context: *mut c_void, page: u32) -> c_int>,
}

/// Only made from a flash whose functions the caller has vouched for.
struct Driver {
    geometry: Geometry,
    context: *mut c_void,
    read: unsafe extern "C" fn(*mut c_void, u32, *mut u8, usize) -> c_int,
    program: unsafe extern "C" fn(*mut c_void, u32, *const u8, usize) -> c_int,
    erase: unsafe extern "C" fn(*mut c_void, u32) -> c_int,
}

impl Driver {
    fn of(flash: &Flash) -> Option<Self> {
        let &Flash { pages, page_bytes, unit_bytes, context, read, program, erase } = flash;
        let geometry = Geometry { pages, page_bytes, unit_bytes };
        Some(Self { geometry, context, read: read?, program: program?, erase: erase? })
    }
}

fn outcome(code: c_int) -> Result<(), FlashError> {
    if code == 0 { Ok(()) } else { Err(FlashError) }
}

impl precoord::Flash for Driver {
    fn geometry(&self) -> Geometry {
        self.geometry
    }

    fn read(&mut self, address: u32, bytes: &mut [u8]) -> Result<(), FlashError> {
        outcome(unsafe { (self.read)(self.context, address, bytes.as_mut_ptr(), bytes.len()) })
    }

    fn program(&mut self, address: u32, bytes: &[u8]) -> Result<(), FlashError> {
        outcome(unsafe { (self.program)(self.context, address, bytes.as_ptr(), bytes.len()) })
    }

    fn erase(&mut self, page: u32) -> Result<(), FlashError> {
        outcome(unsafe { (self.erase)(self.context, page) })
    }
}

/// Keeps a station in raw flash, in lent memory.
pub struct Store(());

/// The station's handle and its memory follow.
#[repr(C)]
struct Header {
    seal: usize,
    store: precoord::Store<Driver>,
}

/// Makes a store and its station in `memory`, from the flash, at the first start and after every reset.
///
/// `brief` is the firmware's own. It says which agent this is, and is taken if it is newer than the
/// stored one. `flags` are PRECOORD_BOOT_ flags. If the flash has no state and this is no first
/// start, the station is lost: it starts nothing until the coordinator has answered its report. That
/// answer repeats `token`, which must differ from boot to boot. Use a random number.
///
/// PRECOORD_STATUS_BAD_GEOMETRY means that the flash cannot hold two images as large as the memory.
/// PRECOORD_STATUS_FOREIGN means that it holds another agent's state, or one that was stored by
/// firmware of another lineage. Whatever the status, earlier handles in `memory` are no longer valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_store_boot(
    memory: *mut c_void,
    bytes: usize,
    flash: *const Flash,
    brief: *const u8,
    count: usize,
    flags: u32,
    token: u32,
    store: *mut *mut Store,
    station: *mut *mut Station,
) -> Status {
    run(|| unsafe {
        const HANDLES: usize = HEADER_BYTES + station::HEADER_BYTES;
        let (handles, header) = ((output(store)?, output(station)?), memory.cast::<Header>());
        let driver = Driver::of(input(flash)?).ok_or(Status::NullPointer)?;
        let (boot, room) =
            (Boot::new(array(brief, count)?, token), lent_bytes(memory.cast(), bytes, HANDLES)?);
        if flags > PRECOORD_BOOT_FIRST_START | PRECOORD_BOOT_NEW_LINEAGE {
            return Err(Status::InvalidArgument);
        }
        // Rust may not see what C has left uninitialised.
        memory.cast::<u8>().write_bytes(0, HANDLES);
        room.fill(0);
        let boot = boot
            .with_first_start(flags & PRECOORD_BOOT_FIRST_START != 0)
            .with_change_of_lineage(flags & PRECOORD_BOOT_NEW_LINEAGE != 0);
        let (store, station) = precoord::Store::boot(driver, boot, room)?;
        header.write(Header { seal: seal(header, KIND), store });
        handles.0.write(header.cast());
        handles.1.write(station::install(memory.cast::<u8>().add(HEADER_BYTES), station));
        Ok(())
    })
}

/// Makes the station durable. Call it before the work on a task begins, and before anything is sent. It
/// does nothing if nothing has changed.
///
/// After PRECOORD_STATUS_FLASH_FAILED the station writes no messages, and you must not begin any
/// work. The call may be repeated. PRECOORD_STATUS_FLASH_WORN_OUT means the same, but that several calls
/// in a row have erased pages in vain. Call a person. To spare the flash, the store then tries again
/// only each time that the number of calls has doubled.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn precoord_store_commit(store: *mut Store) -> Status {
    run(|| unsafe {
        let header = sealed(store.cast::<Header>(), KIND)?;
        Ok((*header).store.commit(station::open(header.byte_add(HEADER_BYTES).cast())?)?)
    })
}
