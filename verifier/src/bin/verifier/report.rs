//! The one line that says why a pair is refused.

use crate::system::exit;
use mm0_verifier::{Error, Failure};

/// It is written at once, so that the lines of parallel runs do not interleave.
pub struct Line {
    /// No message is so long that this wraps.
    length: u8,
    bytes: [u8; 256],
    /// Those of a number, the last first. On the stack, the proof would need an invariant for them.
    digits: [u8; 32],
}

impl Line {
    fn push(&mut self, byte: u8) {
        self.bytes[usize::from(self.length)] = byte;
        self.length = self.length.wrapping_add(1);
    }

    #[inline(never)]
    fn push_text(&mut self, text: &str) {
        for byte in text.bytes() {
            self.push(byte);
        }
    }

    fn push_message(&mut self, error: Error) {
        let mut lines_passed = 0;
        for byte in Error::MESSAGES.bytes() {
            if lines_passed == error as usize {
                self.push(byte);
            }
            lines_passed += usize::from(byte == b'\n');
        }
    }

    fn push_number(&mut self, mut number: usize) {
        let mut count = 0;
        for index in 0..self.digits.len() {
            self.digits[index] = b'0' + (number % 10) as u8;
            count = index + 1;
            number /= 10;
            if number == 0 {
                break;
            }
        }
        for index in (0..count).rev() {
            self.push(self.digits[index % 32]);
        }
    }
}

/// `text` is the spec.
#[inline(never)]
pub fn refuse(failure: Failure, text: &[u8], line: &mut Line) -> ! {
    if failure.in_spec {
        line.push_text("verifier: spec line ");
        line.push_number(line_number(text, failure.offset));
    } else {
        line.push_text("verifier: proof offset ");
        line.push_number(failure.offset);
    }
    line.push_message(failure.error);
    exit(failure.error.status(), &line.bytes[..usize::from(line.length)])
}

fn line_number(text: &[u8], offset: usize) -> usize {
    1 + text.iter().take(offset).filter(|&&byte| byte == b'\n').count()
}
