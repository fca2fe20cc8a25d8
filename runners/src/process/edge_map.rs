//! The shared memory in which a program that AFL++ has compiled counts the edges that it takes.

use std::io;
use std::process::Command;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicU64, Ordering};

/// More than any program needs, so that none can write past the end. Only the pages in use take memory.
const CAPACITY: usize = 64 << 20;
const WORD: usize = size_of::<AtomicU64>();

/// A System V segment with a byte for each edge.
pub(crate) struct EdgeMap {
    id: libc::c_int,
    start: NonNull<AtomicU64>,
    /// How many of its words are read.
    words: usize,
}

// SAFETY: the segment belongs to no thread, and is reached only through atomics.
unsafe impl Send for EdgeMap {}
// SAFETY: likewise.
unsafe impl Sync for EdgeMap {}

impl EdgeMap {
    /// A map for a program with this many edges.
    pub fn new(size: usize) -> io::Result<Self> {
        // SAFETY: these calls take no memory of ours, and their results are checked.
        unsafe {
            let id = libc::shmget(libc::IPC_PRIVATE, CAPACITY, libc::IPC_CREAT | 0o600);
            if id < 0 {
                return Err(io::Error::last_os_error());
            }
            let address = libc::shmat(id, std::ptr::null(), 0);
            let error = io::Error::last_os_error();
            // From here on, the kernel frees the segment with its last user, however that ends. Linux still
            // lets others attach it.
            libc::shmctl(id, libc::IPC_RMID, std::ptr::null_mut());
            let start = NonNull::new(address.cast()).filter(|_| address as isize != -1).ok_or(error)?;
            Ok(Self { id, start, words: size.min(CAPACITY).div_ceil(WORD) })
        }
    }

    /// Has the command write here. The variables pass through any wrapper.
    pub fn attach_to(&self, command: &mut Command) {
        command.env("__AFL_SHM_ID", self.id.to_string()).env("AFL_MAP_SIZE", CAPACITY.to_string());
    }

    /// The edges that were taken since the last call, in order.
    pub fn take(&self) -> Vec<u32> {
        // SAFETY: the segment is aligned to a page, has at least this length, and is attached while `self` lives.
        let words = unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.words) };
        let mut edges = Vec::new();
        for (position, word) in words.iter().enumerate() {
            let counts = word.load(Ordering::Relaxed);
            if counts != 0 {
                word.store(0, Ordering::Relaxed);
                let counts = counts.to_ne_bytes();
                let taken = (0..WORD).filter(|&byte| counts[byte] != 0);
                edges.extend(taken.map(|byte| (position * WORD + byte) as u32));
            }
        }
        edges
    }
}

impl Drop for EdgeMap {
    fn drop(&mut self) {
        // SAFETY: this is the address that `shmat` gave, and nothing borrows from it any more.
        unsafe { libc::shmdt(self.start.as_ptr().cast()) };
    }
}
