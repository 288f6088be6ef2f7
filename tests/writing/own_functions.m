(*
 Sum-integrals in d = 3 - 2 epsilon dimensions of space, reduced by sirena-tui.
*)

(*
 ============================================================
 RULES
 ============================================================
*)

sintsOut = {

i[{2},{2},{0}] ->
(-(d - 2)/2) * i[{1},{0},{0}]

}

masters = {
i[{1},{0},{0}]
}

(*
 The order in epsilon through which each master is needed, for results through order 0.
*)

epsOrders = {
{i[{1},{0},{0}], 0}
}

(*
 ============================================================
 THE INPUT'S SUM IN TERMS OF MASTERS
 ============================================================
*)

combined =
(-(d - 2)*(Beta[x + 1, y] + Beta[x, y] + Binomial[x + 1, 2]*Pochhammer[x + y, 2])/2) * i[{1},{0},{0}]
