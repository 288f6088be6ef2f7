"""Which names of the Wolfram Language may be written into an export.

Loading an export evaluates it. So of the system's own names, only those listed as harmless are
carried along. A name counts wherever it stands, since Tr[list, f] and Derivative[1][f] call f.
"""

import os
import re
from functools import cache

from sirena.algebra.vocabulary import CONSTANTS, FUNCTIONS
from sirena.reading.patterns import regex


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


_HARMLESS = {*CONSTANTS, *FUNCTIONS} | _names(
    """
    Plus Times Power Minus Subtract Divide Rational Complex Sqrt Surd CubeRoot Exp Log2 Log10 Sign
    Arg Max Min Floor Ceiling Round Mod Boole UnitStep HeavisideTheta DiracDelta KroneckerDelta
    DiscreteDelta Signature Factorial Factorial2 Binomial Multinomial Pochhammer Beta LogGamma
    HarmonicNumber BernoulliB EulerE HurwitzZeta LerchPhi DirichletEta DirichletBeta DirichletLambda
    Erf Erfc Erfi ExpIntegralE ExpIntegralEi SinIntegral CosIntegral LogIntegral ProductLog Sinc
    Sech Csch ArcCot ArcCoth ArcSec ArcCsc ArcSech ArcCsch BesselI BesselJ BesselK BesselY AiryAi
    AiryBi EllipticE EllipticF EllipticK EllipticPi EllipticTheta Hypergeometric0F1 BarnesG
    Hypergeometric1F1 Hypergeometric2F1 HypergeometricU HypergeometricPFQ MeijerG AppellF1 LegendreP
    LegendreQ GegenbauerC ChebyshevT ChebyshevU HermiteH LaguerreL JacobiP SphericalHarmonicY
    ClebschGordan ThreeJSymbol SixJSymbol PauliMatrix LeviCivitaTensor GoldenRatio Degree Khinchin
    List Rule Part Indexed Dot Cross Tr Det Inverse Transpose ConjugateTranspose Norm Diagonal
    MatrixPower MatrixExp IdentityMatrix DiagonalMatrix KroneckerProduct TensorProduct Commutator
    NonCommutativeMultiply CenterDot CircleTimes CirclePlus CircleDot Wedge Star Bra Ket BraKet
    AngleBracket Subscript Superscript Subsuperscript Overscript Underscript OverBar OverHat
    OverTilde OverDot OverVector UnderBar SuperDagger SuperStar SuperPlus SuperMinus SubStar SubPlus
    SubMinus Hold HoldForm Defer Inactive Derivative D N Sum Product Integrate C K Infinity True
    Coefficient False None All Automatic Top Bottom Up Down Left Right
    """
)
# FeynCalc's long names have the shape of the system's, but are not among them.
_FEYNCALC = _names(
    """
    FeynAmpDenominator PropagatorDenominator StandardPropagatorDenominator CartesianIndex
    CartesianPair CartesianMomentum TemporalMomentum ExplicitLorentzIndex ExplicitSUNIndex
    ExplicitSUNFIndex SmallVariable ComplexConjugate PolarizationVector
    """
)
WITH_A_VALUE = {
    "Degree": "Pi/180",
    "GoldenRatio": "(1 + Sqrt[5])/2",
    "GoldenAngle": "(3 - Sqrt[5])*Pi",
    **dict.fromkeys(_names("Khinchin MachinePrecision True False None Undefined Automatic"), ""),
}
"""The names that are no symbols in Mathematica's text. An empty value is one that we lack."""
_LONG_AND_MATHEMATICAL = regex(
    r"(?:Directed|Complex)Infinity|Indeterminate|MachinePrecision|ConditionalExpression"
    r"|InterpolatingFunction|Differen(?:ce|tial)Root|SeriesCoefficient|AlgebraicNumber|Subfactorial"
    r"|(?:Gamma|Beta|Hypergeometric\w+)Regularized|(?:RiemannSiegel|Weierstrass|Spheroidal)[A-Z]\w*"
    r"|Spherical(?:Bessel[JY]|HankelH[12])|ParabolicCylinderD|(?:Sinh|Cosh)Integral|Hyperfactorial"
    r"|Factorial(?:Power|Moment)|HurwitzLerchPhi|Heaviside(?:Lambda|Pi)|Multiple(?:Zeta|PolyLog)"
    r"|(?:Inverse)?(?:Fourier(?:Sin|Cos)?|Laplace|Mellin|Hankel)Transform|Inverse(?:Function|Series)"
)
_SYSTEM_CONTEXTS = regex(
    r"(?:System|Internal|Developer|Experimental|Language|Legacy|Compile|Parallel|Package|Paclet"
    r"|Kernel|Cloud|External|Resource|Wolfram|Mathics|FrontEnd|URL|Python|HTML|XML|JSON|Import)"
    r"[A-Za-z]*`"
    r"|\w*(?:Link|Tools|Utilities|Library|Driver|Manager|Loader)`|.*`Dump`"
)
_LONG_BUILT_IN = regex(r"(?=.{13})[A-Z]+[a-z]+(?:[A-Z]+[a-z]*)*(?:\dD)?")
_IN_A_PACKAGE = regex(r"(?!Feyn)[^`]+`.*[A-Z]|.*`Private`")
_LONG = regex(r"[A-Z][A-Za-z0-9]{12,}")


@cache
def _listed() -> frozenset[str]:
    with open(os.path.join(os.path.dirname(__file__), "wolfram_names.txt")) as lines:
        return _names(re.sub("#.*", "", lines.read()))


def is_system_name(name: str) -> bool:
    return name[0].isupper() and (name in _listed() or bool(_LONG_BUILT_IN.fullmatch(name)))


def has_a_value(name: str) -> bool:
    """Whether a long name is one of the system's that a formula may hold, so never the user's."""
    return bool(_LONG_AND_MATHEMATICAL.fullmatch(name))


def harmless_spelling(name: str) -> str | None:
    """How an export may write this name, or None if loading it could run something.

    A long name may be the system's, so it gets the user's own context, where it does nothing.
    """
    if name in _HARMLESS or name in _FEYNCALC:
        return name
    if "`" in name:
        is_system = _SYSTEM_CONTEXTS.match(name) or name.partition("`")[0] in _listed()
        return None if is_system or "`$" in name else name
    if name[0] == "$" or (name[0].isupper() and name in _listed()):
        return None
    return f"Global`{name}" if _LONG.fullmatch(name) else name


def could_act_on_a_string(name: str) -> bool:
    """The system's packages cannot all be listed, and what acts on a file needs its name."""
    return bool(_IN_A_PACKAGE.match(name))


def not_harmless(name: str) -> str:
    cause = f"{name[:40]!r} is no known function or constant, and may be Mathematica's own"
    return f"{cause}, which an export would run: evaluate it first, or rename it"
