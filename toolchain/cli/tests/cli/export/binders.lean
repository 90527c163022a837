-- Exported from Metamath Zero by mm0.
set_option autoImplicit false
set_option linter.unusedVariables false
set_option maxHeartbeats 0
set_option maxRecDepth 100000
namespace Mm0A

axiom «wff» : Type
axiom «wff_holds» : «wff» -> Prop

axiom «imp» : «wff» -> «wff» -> «wff»

axiom «not» : «wff» -> «wff»

axiom «weaken» (p : «wff») (q : «wff») :
    «wff_holds» («imp» p («imp» q p))

axiom «mp» (p : «wff») (q : «wff»)
    (h1 : «wff_holds» («imp» p q))
    (h2 : «wff_holds» p) :
    «wff_holds» q

axiom «Set» : Type

axiom «all» : («Set» -> «wff») -> «wff»

axiom «eq» : «Set» -> «Set» -> «wff»

axiom «gen» (p : «Set» -> «wff»)
    (h1 : forall (x : «Set»), «wff_holds» (p x)) :
    «wff_holds» («all» (fun (x : «Set») => p x))

axiom «refl» (a : «Set») :
    «wff_holds» («eq» a a)

-- This "comment *) would end (* early -/ if it could.
noncomputable def «true» : «wff» :=
  «all» (fun (x : «Set») => «eq» x x)

theorem «end_2» :
    «wff_holds» «true» :=
  («gen» (fun (x : «Set») => «eq» x x) (fun (x : «Set») => «refl» x) : «wff_holds» «true»)

-- Assumed: this sort has an element. The next proof has a variable that its statement does not.
axiom «Set_inhabitant» : «Set»

-- The variable is in no statement, so the proof needs an element.
theorem «fun_2» («in_2» : «wff»)
    (h : «wff_holds» «in_2») :
    «wff_holds» («imp» («not» «in_2») «in_2») :=
  let x := «Set_inhabitant»;
  «mp» «in_2» («imp» («not» «in_2») «in_2») («weaken» «in_2» («not» «in_2»)) («mp» («eq» x x) «in_2» («mp» «in_2» («imp» («eq» x x) «in_2») («weaken» «in_2» («eq» x x)) h) («refl» x))

-- A proof unfolds this with capture, so its uses have been expanded.
noncomputable def «everywhere» (a : «Set») : «wff» :=
  «all» (fun (x : «Set») => «eq» a x)

-- Unfolding captures the second `x`.
theorem «captured» :
    «wff_holds» («all» (fun (x : «Set») => «eq» x x)) :=
  («gen» (fun (x : «Set») => «eq» x x) (fun (x : «Set») => «refl» x) : «wff_holds» («all» (fun (x : «Set») => «eq» x x)))

theorem «twice» (p : «Set» -> «Set» -> «wff»)
    (h : forall (x : «Set») (y : «Set»), «wff_holds» (p x y)) :
    «wff_holds» («all» (fun (x : «Set») => «all» (fun (y : «Set») => p x y))) :=
  let s1 := fun (x : «Set») => «gen» (fun (y : «Set») => p x y) (fun (y : «Set») => h x y);
  «gen» (fun (x : «Set») => «all» (fun (y : «Set») => p x y)) (fun (x : «Set») => «mp» («all» (fun (y : «Set») => p x y)) («all» (fun (y : «Set») => p x y)) («mp» («all» (fun (y : «Set») => p x y)) («imp» («all» (fun (y : «Set») => p x y)) («all» (fun (y : «Set») => p x y))) («weaken» («all» (fun (y : «Set») => p x y)) («all» (fun (y : «Set») => p x y))) (s1 x)) (s1 x))

end Mm0A
