//! Marks for the proof of the machine code, and two hints for speed. This is all the kernel's `unsafe`.
//!
//! None of them changes what the code means, so a reader may skip them. The names are those of `proofs/model`.

/// Assembly that changes no value. Nothing is proved or tuned for other systems, so there it is left out.
macro_rules! harmless_assembly {
    ($($arguments:tt)*) => {{
        // SAFETY: each use is empty or only a hint, and leaves its operands as they are.
        #[cfg(all(target_arch = "x86_64", target_os = "linux"))]
        #[allow(unsafe_code)]
        unsafe {
            core::arch::asm!($($arguments)* options(nostack))
        }
    }};
}

/// `marker!(name, changes(a, b), reads(c), state(self))`, where each list may be left out. It emits no instruction.
///
/// It is at the start of the model's routine of that name, or of a round of its loop. Each loop has one, and so do some
/// places where many paths meet. The proof cuts the code there.
///
/// - `changes` has the variables that the loop assigns. The compiler has to assume that the marker replaces them, so it
///   carries no copy of one past it, and nothing derived from one. A reference here is `state` with that effect too.
/// - `reads` has the index of a `for` loop.
/// - `state` has references to what the loop writes. All of that is in memory at the marker.
///
/// The address, the line, and the register of each name, go to the section `.cuts`, which is not loaded.
macro_rules! marker {
    ($name:ident $(, changes($($changed:ident),+))? $(, reads($($read:ident),+))? $(, state($($state:ident),+))?) => {
        harmless_assembly!(
            "2: .pushsection .cuts; .quad 2b",
            concat!(
                ".asciz \"",
                stringify!($name), " ", file!(), ":", line!(),
                $($(" ", stringify!($changed), "={:r}",)+)?
                $($(" ", stringify!($read), "={:r}",)+)?
                $($(" ", stringify!($state), "={:r}",)+)?
                "\"",
            ),
            ".popsection",
            $($(inout(reg) *$crate::marker::Register::register(&mut $changed),)+)?
            $($(in(reg) $read,)+)?
            $($(in(reg) core::ptr::from_mut(&mut *$state),)+)?
        )
    };
}

/// Says that this function, which is never inlined, is the model's routine of that name. It is then proved only once.
macro_rules! routine {
    ($name:ident) => {
        harmless_assembly!(
            concat!("2: .pushsection .routines; .quad 2b; .asciz \"", stringify!($name), "\"; .popsection"),
            options(nomem, preserves_flags),
        )
    };
}

/// `choice!(name = value, ...)` gives the values that the model chooses freely, such as those of the proof file.
macro_rules! choice {
    ($($name:ident = $value:expr),+) => {
        harmless_assembly!(
            "2: .pushsection .choices; .quad 2b",
            concat!(".asciz \"choice", $(" ", stringify!($name), "={}",)+ "\""),
            ".popsection",
            $(in(reg) u64::from($value),)+
            options(nomem, preserves_flags),
        )
    };
}

/// Has these variables computed here, and keeps the compiler from merging this path with another.
///
/// Merged paths carry flags and copies, which cost time and hide from the proof what a branch has tested.
macro_rules! pin {
    ($($variable:ident),*) => {
        harmless_assembly!(
            concat!("/*", $(" ", stringify!($variable), "={:r}",)* " */"),
            $(inout(reg) *$crate::marker::Register::register(&mut $variable),)*
            options(nomem, preserves_flags),
        )
    };
}

/// Starts to load a value into the cache.
pub fn prefetch<T>(value: &T) {
    // The model of x86 has this instruction only without a REX prefix, which other registers need.
    harmless_assembly!("prefetcht0 [rax]", in("rax") value, options(readonly, preserves_flags),);
}

/// A value that fits a register.
#[allow(unsafe_code)]
pub trait Register {
    type Content;

    /// # Safety
    ///
    /// Nothing but the value that is there may be written to the result.
    unsafe fn register(&mut self) -> &mut Self::Content;
}

/// Says that a type is an integer or a pointer, or wraps nothing but one.
macro_rules! fits_register {
    ($(<$parameter:ident>)? ($type:ty) as $content:ty) => {
        #[allow(unsafe_code)]
        impl$(<$parameter>)? $crate::marker::Register for $type {
            type Content = $content;

            #[inline(always)]
            unsafe fn register(&mut self) -> &mut $content {
                const { assert!(size_of::<Self>() == size_of::<$content>()) };
                // SAFETY: the two have the same bytes, and the caller changes none of them.
                unsafe { &mut *core::ptr::from_mut(self).cast() }
            }
        }
    };
}
fits_register!((u32) as u32);
fits_register!((u64) as u64);
fits_register!((usize) as usize);
fits_register!(<T> (&T) as *const T);
fits_register!(<T> (&mut T) as *mut T);
