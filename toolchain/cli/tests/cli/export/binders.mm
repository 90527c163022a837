$( Translated from Metamath Zero by mm0 to-mm. $)
$( ( A == B ) says that A and B are the same once defs are unfolded. It has no
   variables of its own type, so no axiom of the library applies to it. $)

$c ( ) -> = == \/ all everywhere true |- ~ $.

$c wff $.
$( $j syntax 'wff'; $)

$c Set $.
$( $j syntax 'Set'; $)
$c Set_var $.
$( $j syntax 'Set_var'; $)
$( $j bound 'Set_var'; $)

$c judgement $.
$( $j syntax 'judgement'; $)
$( $j syntax '|-' as 'judgement'; $)
$( $j type_conversions; $)

$v p q x a b r in y a_wff b_wff c $.
wff.p $f wff p $.
wff.q $f wff q $.
Set_var.x $f Set_var x $.
Set.a $f Set a $.
Set.b $f Set b $.
wff.r $f wff r $.
wff.in $f wff in $.
Set_var.y $f Set_var y $.
wff.a $f wff a_wff $.
wff.b $f wff b_wff $.
wff.c $f wff c $.

$( A bound variable of the sort Set is an expression of it. $)
Set-var $a Set x $.

$( The judgement that one wff converts to another. $)
wff-eq $a judgement ( a_wff == b_wff ) $.

$( The sort wff is provable. $)
wff-holds $a judgement a_wff $.

$( Conversion is reflexive. $)
wff-refl $a |- ( a_wff == a_wff ) $.

${
  wff-sym.1 $e |- ( a_wff == b_wff ) $.
  $( Conversion is symmetric. $)
  wff-sym $a |- ( b_wff == a_wff ) $.
$}

${
  wff-trans.1 $e |- ( a_wff == b_wff ) $.
  wff-trans.2 $e |- ( b_wff == c ) $.
  $( Conversion is transitive. $)
  wff-trans $a |- ( a_wff == c ) $.
$}
$( $j equality 'wff-eq' from 'wff-refl' 'wff-sym' 'wff-trans'; $)

${
  wff-conv.1 $e |- ( a_wff == b_wff ) $.
  wff-conv.2 $e |- b_wff $.
  $( What converts to a theorem is one. $)
  wff-conv $a |- a_wff $.
$}

imp $a wff ( p -> q ) $.

not $a wff ( ~ p ) $.

weaken $a |- ( p -> ( q -> p ) ) $.

distribute $a |- ( ( p -> ( q -> r ) ) -> ( ( p -> q ) -> ( p -> r ) ) ) $.

contrapose $a |- ( ( ( ~ p ) -> ( ~ q ) ) -> ( q -> p ) ) $.

${
  mp.h1 $e |- ( p -> q ) $.
  mp.h2 $e |- p $.
  mp $a |- q $.
$}

${
  mp_under.major $e |- ( p -> ( q -> r ) ) $.
  mp_under.minor $e |- ( p -> q ) $.
  mp_under $p |- ( p -> r ) $=
      ( imp mp distribute ) ABFZACFZABCFFIJFABCHDGEG $.
$}

${
  chain.first $e |- ( p -> q ) $.
  chain.second $e |- ( q -> r ) $.
  chain $p |- ( p -> r ) $=
      ( imp weaken mp mp_under ) ABCBCFZAJFJAGEHDI $.
$}

$( Everything implies itself. $)
identity $p |- ( p -> p ) $=
    ( weaken imp mp_under ) AAACZAAEBAABD $.

$( A contradiction implies anything. $)
explosion $p |- ( ( ~ p ) -> ( p -> q ) ) $=
    ( imp not weaken contrapose chain ) ADZBDZHCABCHIEBAFG $.

or $a wff ( p \/ q ) $.

$( The value of the def or. $)
df-or $a |- ( ( p \/ q ) == ( ( ~ p ) -> q ) ) $.

excluded_middle $p |- ( p \/ ( ~ p ) ) $=
    ( wff-conv imp not or df-or identity ) AADZEHHCAHFHGB $.

all-term $a wff ( all x p ) $.

eq $a wff ( a = b ) $.

${
  gen.h1 $e |- p $.
  gen $a |- ( all x p ) $.
$}

refl $a |- ( a = a ) $.

$( This "comment *) would end (* early -/ if it could. $)
true-term $a wff true $.

$( The value of the def true. $)
df-true $a |- ( true == ( all x ( x = x ) ) ) $.

end $p |- true $=
    ( Set_var.x Set-var wff-conv all-term eq true-term df-true gen refl ) FABZJ
    EZADAGKAJIHC $.

${
  $d x in $.
  fun.h $e |- in $.
  $( The variable is in no statement, so the proof needs an element. $)
  fun $p |- ( ( ~ in ) -> in ) $=
      ( mp imp weaken Set_var.x Set-var not eq refl ) AAHZADAKEFGZLIZAAMADAMEBC
      LJCC $.
$}

everywhere-term $a wff ( everywhere x a ) $.
$( $j free_var_in 'everywhere-term' with 'a' 'x'; $)

$( The value of the def everywhere. $)
df-everywhere $a |- ( ( everywhere x a ) == ( all x ( a = x ) ) ) $.

$( Unfolding captures the second ``x``. $)
captured $p |- ( everywhere x x ) $=
    ( Set-var wff-conv all-term eq everywhere-term df-everywhere gen refl ) AAB
    ZFJJEZADAJGKAJIHC $.

${
  $d x y $.
  twice.h $e |- p $.
  twice $p |- ( all x ( all y p ) ) $=
      ( mp gen imp all-term weaken ) ACHZBJJJJJGJJIACDFZEKEF $.
$}
