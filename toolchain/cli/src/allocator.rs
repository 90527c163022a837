//! The allocator. The Lisp makes many small values, and the system's took a fifth of its time.

use mm0_library::memory::Counting;

#[global_allocator]
static ALLOCATOR: Counting<mimalloc::MiMalloc> = Counting(mimalloc::MiMalloc);

/// Rust's runtime allocates before `main`, so this has to run sooner.
#[cfg(target_os = "linux")]
#[used]
#[unsafe(link_section = ".init_array")]
static AT_START: extern "C" fn() = fit_address_space;

/// The allocator would reserve 1 GiB at once, and under `ulimit -v` might leave no room for the kernel.
#[cfg(target_os = "linux")]
extern "C" fn fit_address_space() {
    /// The crate has no name for `mi_option_arena_reserve`.
    const ARENA_RESERVE: libmimalloc_sys::mi_option_t = 23;
    const RESERVE_KIB: std::ffi::c_long = 32 << 10;
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the first call only fills in `limit`, and the second is made before there are other threads.
    unsafe {
        if libc::getrlimit(libc::RLIMIT_AS, &mut limit) == 0 && limit.rlim_cur != libc::RLIM_INFINITY {
            libmimalloc_sys::mi_option_set(ARENA_RESERVE, RESERVE_KIB);
        }
    }
}
