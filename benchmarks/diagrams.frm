* The steps from diagrams to unreduced integrals, written in FORM: the peer of `sirena --unreduced`.
* It takes Euclidean diagrams with prop(P) or prop(P, m2), and one soft external momentum k.
*
* diagrams.py writes job.h. That holds the diagrams, the families, and a shift for each set of
* lines, as a topology finder would supply them. FORM checks that each shift fits.
#-
Off Statistics;
Vectors p1,...,p5, q1,...,q5, l1,...,l5, s1,...,s5, k, w, P, Q;
Symbols d, m2, kk, x, y, n, t(:`ORDER'), D1,...,D15, N1,...,N5, a1,...,a15, b1,...,b5;
CFunctions prop, line, code, shift, signature, average, den, i;
CTensor T;
Table sparse routing(1);
#include job.h
.sort

* The power of t is the weight. Each sum starts from a power that leaves it its own order.
id k = t*k;
id m2 = t^2*m2;
#call orders
Bracket prop, t;
.sort

* From here on, each product of propagators is worked on once. First 1/(P+k)^2 = 1/(P^2 + x).
Keep Brackets;
id prop(P?) = prop(P, 0);
id prop(P?, x?) = line(P, P, x);
Argument line, 1;
  id k = 0;
EndArgument;
id line(P?, Q?, x?) = line(P, Q.Q - P.P + x)*code(P.w);
Argument line, 2;
  id k = t*k;
  id m2 = t^2*m2;
EndArgument;

* A number names the set of lines.
Argument code;
  #do j = 1, 5
    id p`j'.w = 7^{`j'-1};
    id q`j'.w = 7^{`j'+4};
  #enddo
EndArgument;
id code(x?) = code(x^2);
repeat id code(x?)*code(x?) = code(x);
id code(x?) = y^mod_(x^2, 10000019);
id y^n?pos_ = routing(n);

repeat id once line(P?, x?) = prop(P)*(1 - x*line(P, x));
.sort

id t = 1;
id shift(?a) = replace_(?a);
.sort

* The average over the directions of k. The vector s is the spatial part of l.
id k.k = kk;
#do j = 1, 5
  id l`j'.k = s`j'.k;
  id l`j'(0) = N`j';
#enddo
if (count(N1,1,N2,1,N3,1,N4,1,N5,1) != multipleof(2)) Discard;
if (count(k,1) != multipleof(2)) Discard;
ToTensor k, T;
id T(?a) = dd_(?a)*average(nargs_(?a));
repeat id average(n?pos_) = average(n - 2)*kk*den(d + n - 2);
id average(0) = 1;
#do j = 1, 5
  #do h = `j', 5
    id s`j'.s`h' = l`j'.l`h' - N`j'*N`h';
  #enddo
#enddo
.sort

#call families
if (count(prop, 1, routing, 1)) Exit "a term fits no family";
Bracket i;
Print;
.end
