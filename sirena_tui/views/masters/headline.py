"""What matters about the masters, in one line."""

from collections.abc import Sequence

from sirena.model.words import counted
from sirena_tui.state.overview import MasterRow
from sirena_tui.text import Line, joined
from sirena_tui.views.masters.card import pole_text


def headline(rows: Sequence[MasterRow], sums: int) -> Line:
    """A pin without effect is no master."""
    hard = [row for row in rows if row.uses and not row.is_product]
    if not hard:
        return [("No hard masters", "strong"), (": all are products, with closed forms", "good")]
    parts: list[str | Line] = [[(counted(len(hard), "hard master"), "strong")]]
    if sums:
        alive = sum(bool(row.sums) for row in hard)
        parts.append(
            f"{alive:,} {'survives' if alive == 1 else 'survive'} in the sum{'s' * (sums > 1)}"
        )
    if poles := [row.pole for row in hard if row.pole]:
        parts.append([(f"worst pole {pole_text(max(poles))}", "warning")])
        parts.append(f"{len(poles):,} with poles")
    else:
        on_products = any(row.pole for row in rows)
        parts.append([("poles only on products" if on_products else "no poles", "good")])
    return joined(parts)
