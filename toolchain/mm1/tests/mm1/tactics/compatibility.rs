//! Proofs that were written before the library and the tactics grew.

use super::{IMPORT, assert_passes, compile};
use mm0_library::Item;

#[test]
fn a_file_may_declare_any_name_that_the_library_has_gained() {
    let compiler = assert_passes("");
    let names = (0..compiler.statements().theorems.len() as u32)
        .map(Item::Theorem)
        .filter_map(|item| Some(compiler.short_name(item)).filter(|&short| short != compiler.statements().name(item)));
    let declare = |(index, name)| match index % 2 {
        0 => format!("theorem {name}: $ true $ = 'trivial;"),
        _ => format!("def {name}: nat = $ 0 $;"),
    };
    let declarations: Vec<_> = names.enumerate().map(declare).collect();
    assert!(declarations.len() > 100);
    assert_passes(&format!(
        "{} theorem still_bits: $ a < 256 -> a & a + 1 = 0 -> a & 6 != 4 $ = (by bits);
        do (define-function (f m n) [f_zero $ f 0 n = n $] [f_succ $ f (m + 1) n = f m (f m n) $]);
        theorem f_induction: $ f m n = n $ = (by (induction $ f m n $) auto);",
        declarations.concat()
    ));
}

#[test]
fn a_name_that_is_taken_before_the_import_keeps_its_meaning() {
    let own = "import \"proofs/logic.mm1\"; theorem mod_self: $ p -> p $ = 'identity;";
    assert!(compile(&format!("{own} {IMPORT} theorem t: $ p -> p $ = 'mod_self;")).1.is_empty());
}

#[test]
fn a_script_may_expect_the_goal_that_simp_used_to_leave() {
    assert_passes(
        "theorem closed: $ a ^^ a = 0 $ = (by simp (apply bit_ext) simp);
        theorem changed: $ nth (drop n l) i + 0 = nth l (n + i) $ = (by simp (rewrite nth_drop (add_comm i)));
        theorem named: $ len l = 1 -> a + 2 = b + 1 -> a < b $ = (by (intro _ h) (simp at h) omega);",
    );
}

#[test]
fn a_copy_of_the_library_without_its_gains_still_defines_functions() {
    let recursion = include_str!("../../../../../proofs/recursion.mm1");
    let (released, _) = recursion.split_once("--| The induction principle").unwrap();
    assert!(!released.contains("_std_"));
    let definition = "do (define-function (f m n) [f_zero $ f 0 (a, b) = a $] [f_succ $ f (m + 1) n = f m n $]);";
    let (_, messages) = compile(&(released.replace("coding.mm1", "proofs/coding.mm1") + definition));
    assert!(messages.iter().all(|message| message.severity == mm0_mm1::Severity::Info), "{messages:?}");
}
