"""An input with diagrams, from its text to the tasks that expand it, and on to its problem."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from sirena import _core
from sirena.algebra.coefficient import PI, Expression, factors
from sirena.algebra.limits import TooLarge
from sirena.diagrams.evaluator import DiagramEvaluator
from sirena.diagrams.expansion import Expansion
from sirena.diagrams.gathering import Diagram, Gatherer
from sirena.diagrams.integrands import Algebra, Integrand, sum_of
from sirena.diagrams.loop_orders import counted_diagrams
from sirena.diagrams.momenta import ONE, SPACETIME, TIME_INDEX, Momenta
from sirena.diagrams.parser import DiagramParser, undeclared
from sirena.diagrams.propagators import inverse
from sirena.diagrams.routing import Router
from sirena.diagrams.spelling import spelling_of, style_of
from sirena.errors import InputError
from sirena.model.converters import by_label
from sirena.model.family import standard_family
from sirena.model.integral import Integral
from sirena.model.options import Options
from sirena.model.problem import Problem
from sirena.reading.collector import without_collecting
from sirena.reading.declarations import Declared
from sirena.reading.expression import Terms, parse_expression, scope_of
from sirena.reading.problem import problem_of
from sirena.reading.python_values import family_from
from sirena.reading.statements import read_statements
from sirena.reading.sums import WrittenSum
from sirena.reading.syntax import Leaf

_PI = factors(PI).numerator[0].terms
Report = Callable[[float], None]
"""Gets the fraction of the reading that is done. It may raise, to stop it."""


class Calculation:
    """Making one reads and routes every term, so every refusal comes before the long work."""

    @without_collecting()
    def __init__(
        self,
        given: Declared,
        source: str | None,
        family: Any = None,
        report: Report = lambda fraction: None,
    ) -> None:
        text, options, warnings = given
        if options.metric is None:
            cause = "diagrams need metric = euclidean or minkowski: a wrong guess is a wrong sign"
            raise InputError(cause, source)
        self._report = report
        parser = DiagramParser(text, source, options, partial(self._tick, 0))
        self._cursor = cursor = parser.cursor
        self._warnings = list(warnings)
        self._is_feyncalc = style_of(cursor.text) != "form"
        self._options = options = _with_dimension(options) if self._is_feyncalc else options
        self._momenta = Momenta(options, spelling_of(cursor.text))
        self._algebra = Algebra(self._momenta, len(cursor.text))
        self._scope = scope_of(options.define)
        self._alone: dict[int, Terms] = defaultdict(list)
        """Each sum's terms with no loop momentum."""
        self._gatherer = Gatherer(self._algebra, cursor.error, self._trace, partial(self._tick, 2))

        diagrams = self._diagrams(parser)
        own = self._found.family if family is None else family_from(family)
        router = Router(self._algebra, cursor.error, own, partial(self._tick, 3))
        diagrams = router.with_a_scale(diagrams)
        router.choose_family(diagrams)
        self._moved: dict[int, Integral] = {}
        """The input's integrals that go into the non-planar family, each as a further sum."""
        if router.family != own:
            diagrams += router.with_a_scale(self._four_loop_integrals())
            if self._found.priority:
                self._warnings.append(
                    "The priority is read in the non-planar family at four loops."
                )
        self._found.family = router.family
        routed = list(map(router.routed, diagrams))
        self.expansion = Expansion(self._algebra, self._gatherer.couplings.items, routed)

    def _tick(self, step: int, at: int) -> None:
        """Parsing, evaluating, gathering and routing each go through the text once."""
        self._report((step + at / len(self._cursor.text)) / 4)

    def _diagrams(self, parser: DiagramParser) -> list[Diagram]:
        cursor = self._cursor
        self._found = found = read_statements(cursor, parser)
        evaluator = DiagramEvaluator(cursor, self._scope, self._algebra, partial(self._tick, 1))
        integrands = [evaluator.integrand(each.tree) for each in found.sums.values()]
        found.values.update((x, evaluator.coefficient(x)) for x in found.coefficients or ())
        self._check_names(parser)
        diagrams = []
        for number, written in enumerate(found.sums.values()):
            diagrams += self._of_sum(number, written, integrands[number])
        self._check_conventions(diagrams)
        return diagrams

    def _trace(self, index: str) -> Expression:
        declared = self._cursor.source.dialect.declared.of(index)
        if declared and declared.range:
            return parse_expression(declared.range, None, self._scope)
        return SPACETIME

    def _of_sum(self, number: int, written: WrittenSum, integrand: Integrand) -> list[Diagram]:
        name, refuse = written.name or "", self._cursor.error
        order, rule = (_for_sum(x, name) for x in (self._options.taylor, self._options.loops))
        if not self._algebra.holds_loop_momentum(integrand):
            order = None
        weight = None if order is None else int(order)
        diagrams: Sequence[Diagram] = self._gatherer.diagrams(
            number, integrand, weight, self._momenta.sigma
        )
        propagators = self._algebra.propagators.items
        for each in diagrams if order is None else ():
            if any(propagators[~place].soft for place in each.propagators):
                cause = f"this term's propagators must be expanded: give taylor for {name or 'it'}"
                raise refuse(cause, each.at)
        diagrams, warning = counted_diagrams(diagrams, rule, refuse)
        if warning:
            self._warnings.append(f"In {name or 'the sum'}, {warning}")
        for each in diagrams:
            if not each.momenta:
                self._alone[number] += self._without_momenta(each.numerators[()])
        return [each for each in diagrams if each.momenta]

    def _without_momenta(self, terms: list[int]) -> Terms:
        alike = defaultdict(list)
        for coupling, above, below in zip(terms[::4], terms[2::4], terms[3::4], strict=True):
            _, integrals, value = self._gatherer.couplings.items[coupling]
            alike[integrals].append(value * Fraction(above, below))
        return [(x, total) for x, values in alike.items() if (total := Expression.sum(values))]

    def _four_loop_integrals(self) -> list[Diagram]:
        algebra, diagrams = self._algebra, []
        at = next(iter(self._found.integral_heads.values()), 0)
        for integral in list(algebra.factors.items):
            if not isinstance(integral, Integral) or integral.loops != 4:
                continue
            value = sum_of([(1, (), at)])
            lines = zip(standard_family(4).lines, integral.alpha, integral.padded_beta, strict=True)
            for line, alpha, beta in lines:
                square = algebra.line_product(line, None, at)
                factor = inverse(algebra, square, at) if alpha > 0 else square
                frequency = algebra.line_product(line, self._momenta.bath, at)
                try:
                    value = algebra.product(value, algebra.power(factor, abs(alpha), at))
                    value = algebra.product(value, algebra.power(frequency, beta, at))
                except TooLarge as error:
                    raise self._cursor.error(str(error), at) from None
            self._moved[number := -1 - len(self._moved)] = integral
            found = self._gatherer.diagrams(number, value, None, integral.sigma)
            diagrams += [each for each in found if each.loops == 4]
        return diagrams

    def _check_names(self, parser: DiagramParser) -> None:
        options, indices = self._options, self._momenta.indices
        for (name, word), at in parser.like_components.items():
            if word == TIME_INDEX or word in indices:
                raise self._cursor.error(undeclared(name), at)
        for name, word in list(parser.like_components)[:1]:
            self._warnings.append(
                f"{name}({word}) is taken for a constant. If {name} is a momentum, declare it."
            )
        if parser.listed:
            line = self._cursor.source.place(parser.listed)[0]
            self._warnings.append(f"The list of amplitudes on line {line} stands for their sum.")
        for key in ("taylor", "loops"):
            for name in sorted(by_label(getattr(options, key)).keys() - {"", *self._found.sums}):
                self._warnings.append(f"{key} names {name}, but no sum is called so.")

    def _check_conventions(self, diagrams: Sequence[Diagram]) -> None:
        if not self._is_feyncalc:
            return
        if self._momenta.metric > 0:
            self._warnings.append("FeynCalc works in Minkowski space, and the metric is euclidean.")
        inverse_powers = {
            place: sum(x.power for x in factors(value).denominator if x.terms == _PI)
            for place, (_, _, value) in enumerate(self._gatherer.couplings.items)
            if "Pi" in value.atoms
        }
        for each in diagrams if inverse_powers else ():
            couplings = (x for terms in each.numerators.values() for x in terms[::4])
            if any(inverse_powers.get(x, 0) >= 4 * each.momenta.bit_count() for x in couplings):
                self._warnings.append(
                    "A term has a factor π⁻⁴ for each loop, and the measure here brings its own "
                    "(2π)^-D. If that factor is FeynArts', give CreateFeynAmp PreFactor -> 1."
                )
                return

    @without_collecting()
    def problem(self) -> Problem:
        """Once the expansion has taken the output of each of its tasks."""
        found, expanded = self._found, self.expansion.sums(self._moved)
        moved = {integral: expanded[number][()] for number, integral in self._moved.items()}
        for number, written in enumerate(found.sums.values()):
            # Equal texts share a tree, and may be expanded to different orders.
            tree = Leaf(written.tree.at, 0)
            found.sums[written.name] = written._replace(tree=tree)
            found.values[tree] = terms = []
            for integrals, diagrams in expanded[number].items():
                for moved_ones, scale in _in_new_family([(integrals, ONE)], moved):
                    terms += _times(diagrams, moved_ones, scale)
            terms += _in_new_family(self._alone[number], moved)
        found.scopes[0] = self._scope
        problem = problem_of(self._cursor, found, self._options)
        return replace(problem, warnings=(*self._warnings, *problem.warnings))

    def finished_here(self) -> Problem:
        """For those who have no executor."""
        for task in self.expansion.tasks:
            try:
                _, payload = _core.expand_diagrams(inputs=[], progress=bool, **task.arguments)
            except (OverflowError, ValueError) as error:
                raise InputError(str(error), self._cursor.source.source) from None
            self.expansion.take(task, payload)
        return self.problem()


def _with_dimension(options: Options) -> Options:
    """FeynCalc's D is the dimension of spacetime."""
    if any(definition.startswith("D=") for definition in options.define):
        return options
    return replace(options, define=(*options.define, "D=d+1"))


def _for_sum(items: tuple[str, ...], name: str) -> str | None:
    values = by_label(items)
    return values.get(name, values.get(""))


def _in_new_family(terms: Terms, moved: dict[Integral, Terms]) -> Terms:
    """For the input's own integrals. With five loops at most, one factor at most has four."""
    found: Terms = []
    for integrals, value in terms:
        old = next((each for each in integrals if each in moved), None)
        rest = [each for each in integrals if each != old]
        news: Terms = moved[old] if old else [((), ONE)]
        found += _times(news, rest, value)
    return found


def _times(terms: Terms, integrals: Sequence[Integral], scale: Expression) -> Terms:
    if not integrals and scale == ONE:
        return terms
    return [(tuple(sorted((*integrals, *own))), scale * value) for own, value in terms]
