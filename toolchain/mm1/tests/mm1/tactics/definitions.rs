//! Records, large types, and each kind of recursion with its induction principle.

use super::assert_passes;

#[test]
fn a_record_has_a_hundred_fields() {
    let fields: String = (0..100).map(|index| format!(" f{index}")).collect();
    assert_passes(&format!(
        "do (define-record wide{fields});
        theorem read: $ f3 (set_f99 (set_f3 r 1) 2) = 1 /\\ f99 (set_f98 r 1) = f99 r $ = (by simp);
        theorem order: $ set_f0 (set_f70 (set_f0 r a) b) c = set_f70 (set_f0 r c) b $ = (by simp);
        theorem idle: $ set_f99 r (f99 r) = r $ = (by simp);
        theorem alike: $ set_f5 r a = set_f5 s b -> set_f5 r 0 = set_f5 s 0 $ =
        (by (intro h) (have e $ set_f5 (set_f5 r a) 0 = set_f5 (set_f5 s b) 0 $ cc) (clear h) auto);"
    ));
}

#[test]
fn records_are_equal_by_their_fields_and_keep_apart() {
    assert_passes(
        "do (define-record point px py); do (define-record box width height depth); do (define-record only it);
        theorem ext: $ px p = px q -> py p = py q -> p = q $ = (by (intro) (apply point_ext) auto);
        theorem value: $ height (set_height (box 1 2 3) 7) = 7 /\\ it (set_it r 2) = 2 $ = (by eval);
        theorem mixed: $ py (set_depth r 1) = 0 -> py (set_depth r 1) < 1 $ = (by auto);",
    );
}

#[test]
fn a_large_type_has_lemmas_in_proportion_and_gives_the_others_by_name() {
    let count = |size: usize| {
        let constructors: String =
            (0..size).map(|index| format!("[c{index} {}]", ["", "a", "a (t big)"][index % 3])).collect();
        let compiler = assert_passes(&format!(
            "do (define-type big {constructors});
            theorem by_simp: $ c1 a != c2 a b /\\ c0 != c3 $ = (by simp);
            theorem by_term: $ ~c1 a = c2 b c $ = 'c1_ne_c2;
            theorem by_name: $ ~c0 = c4 a $ = (by (simp only c0_ne_c4));
            do (if (def? (get-decl 'c3_ne_c5)) #undef (error \"missing\"));"
        ));
        compiler.statements().theorems.len()
    };
    let [small, middle, large] = [16, 32, 64].map(count);
    assert!(large - middle < 3 * (middle - small), "{small} {middle} {large}");
}

#[test]
fn a_measure_may_have_several_numbers() {
    assert_passes(
        "do (define-function (ack m n)
          [ack_zero $ ack 0 n = n + 1 $]
          [ack_one $ ack (m + 1) 0 = ack m 1 $]
          [ack_succ $ ack (m + 1) (n + 1) = ack m (ack (m + 1) n) $]);
        theorem value: $ ack 2 3 = 9 $ = (by eval);
        theorem grows: $ n < ack m n $ = (by (induction $ ack m n $) auto);
        do (define-function (scan i j n) (measure $ n - i $ $ n - j $)
          [scan_eq $ scan i j n = if (i < n) (if (j < n) (scan i (j + 1) n + 1) (scan (i + 1) 0 n)) 0 $]);
        theorem square: $ scan 0 0 4 = 16 $ = (by eval);",
    );
}

#[test]
fn functions_may_call_each_other() {
    assert_passes(
        "do (define-function ((f (A set) n) (g (A set) n k))
          [f_eq $ f A n <-> n e. A /\\ g A n 0 = n $]
          [g_zero $ g A 0 k = k $]
          [g_succ $ g A (n + 1) k = if (f A n) (n + 1) k $]);
        theorem both {x}: $ A. x x e. A -> f A n /\\ (k = 0 -> g A m k = m) $ =
        (by (intro all) (induction $ f A n $ $ g A m k $) (auto f_eq));",
    );
}

#[test]
fn a_call_may_be_under_a_binder() {
    assert_passes(
        "do (define-type rose [branch a children]);
        do (define-function (flip t) [flip_eq $ flip (branch a l) = branch a (reverse (map (fun x => flip x) l)) $]);
        theorem twice: $ flip (flip t) = t $ = (by (induction $ flip t $) auto);
        do (define-function (good t) [good_eq $ good (branch a l) <-> 0 < a /\\ A. x (x in l -> good x) $]);
        theorem leaf: $ good (branch 1 nil) $ = (by simp);
        do (define-function (prune t) [prune_eq $ prune (branch a l) = len (filter {x | prune x = 0} l) $]);
        theorem one: $ prune (branch 0 (branch 0 nil :: nil)) = 1 $ = (by eval);
        do (define-function (catalan n)
          [catalan_zero $ catalan 0 = 1 $]
          [catalan_succ $ catalan (n + 1) = sum (fun i => catalan i * catalan (n - i)) (n + 1) $]);
        theorem four: $ catalan 4 = 14 $ = (by eval);
        do (define-function (pairs n)
          [pairs_eq $ pairs n <-> A. x (x < n -> E. y (y <= x /\\ ~pairs y /\\ pairs x)) $]);
        theorem empty: $ pairs 0 $ = (by (rewrite pairs_eq) simp);",
    );
}

#[test]
fn the_first_equation_that_fits_applies() {
    assert_passes(
        "do (define-function (zip l m)
          [zip_cons $ zip (a :: l) (b :: m) = (a, b) :: zip l m $]
          [zip_other $ zip _ _ = nil $]);
        theorem length: $ len (zip l m) = min (len l) (len m) $ = (by (induction $ zip l m $) auto);
        theorem value: $ zip (1 :: 2 :: nil) (3 :: nil) = (1, 3) :: nil $ = (by eval);
        do (define-function (cap n) [cap_one $ cap 200 = 1 $] [cap_high $ cap (n + 300) = 2 $] [cap_low $ cap n = n $]);
        theorem values: $ cap 200 = 1 /\\ cap 301 = 2 /\\ cap 7 = 7 $ = (by eval);
        theorem capped: $ cap n < 300 $ = (by (induction $ cap n $) auto);
        do (define-function (both a b) [left $ both 0 b = 0 $] [right $ both a 0 = 0 $]);
        theorem no_premise: $ both a 0 = 0 $ = 'right;",
    );
}

#[test]
fn each_function_has_an_induction_principle() {
    assert_passes(
        "theorem with_class: $ len (filter A l) <= len l $ = (by (induction $ filter A l $) auto);
        do (define-function (last l) [last_one $ last (a :: nil) = a $] [last_more $ last (a :: b :: l) = last (b :: l) $]);
        theorem partial: $ l != nil -> last l in l $ = (by (induction $ last l $) (case (a) simp) (case (a b l ih) auto) auto);",
    );
}
