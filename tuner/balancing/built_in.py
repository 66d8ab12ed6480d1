"""The laws that come with the package, by name."""

from tuner.balancing.integral import Integral
from tuner.balancing.iterative import Iterative
from tuner.balancing.law import MakeLaw

ADAPTIVE = "adaptive"
# The stride loop makes the adaptive law itself, since they share its model.
BUILT_IN: dict[str, MakeLaw | None] = {ADAPTIVE: None, "integral": Integral, "ilc": Iterative}


def law_maker(law: MakeLaw | str | None) -> MakeLaw | None:
    if not isinstance(law, str):
        return law
    if law not in BUILT_IN:
        raise ValueError(f"There is no law named {law!r}. Give {', '.join(BUILT_IN)}, or a class.")
    return BUILT_IN[law]
