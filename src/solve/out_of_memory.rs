//! Makes a failed allocation end `solve` with an error. Rust and C++ would both abort, which looks like a crash.

use std::ffi::{c_int, c_void};

const ENOMEM: c_int = 12;
const STANDARD_OUTPUT: c_int = 1;

unsafe extern "C" {
    /// Of mimalloc, which serves Rust's allocations.
    fn mi_register_error(handler: extern "C" fn(c_int, *mut c_void), argument: *mut c_void);
    /// `std::set_new_handler`, for CaDiCaL's allocations.
    #[link_name = "_ZSt15set_new_handlerPFvvE"]
    fn set_new_handler(handler: extern "C" fn()) -> *const c_void;
    fn write(file: c_int, bytes: *const c_void, count: usize) -> isize;
    safe fn _exit(code: c_int) -> !;
}

pub(super) fn report_when_it_happens() {
    // SAFETY: the handlers have the types that the libraries expect, and can run on any thread.
    unsafe {
        mi_register_error(on_allocator_error, std::ptr::null_mut());
        set_new_handler(report);
    }
}

extern "C" fn on_allocator_error(code: c_int, _: *mut c_void) {
    if code == ENOMEM {
        report();
    }
}

/// Allocates nothing and takes no lock.
extern "C" fn report() {
    const MESSAGE: &str = "(error \"out of memory\")\n";
    // SAFETY: the pointer and the length are those of one string.
    unsafe { write(STANDARD_OUTPUT, MESSAGE.as_ptr().cast(), MESSAGE.len()) };
    _exit(1)
}
