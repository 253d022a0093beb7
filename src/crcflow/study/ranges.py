"""A row of a table that gives a value and, perhaps, the doubt about it."""

import numpy as np

from crcflow.messages.errors import InputError
from crcflow.messages.progress import LOG
from crcflow.numerics.distributions import BY_MOMENTS, Distribution, Family
from crcflow.schema import Schema

_CENTRAL = (0.16, 0.5, 0.84)  # the median, and a standard deviation to each side of it


class RangedValue(Schema):
    value: float
    low: float | None = None
    high: float | None = None
    se: float | str | None = None
    """With a distribution that takes one, and no range. Otherwise it is a user's own column."""
    distribution: Family = "pert"

    @property
    def uncertainty(self) -> Distribution | None:
        """The value is the peak of a pert distribution, and the mean of one that has an se."""
        value, family = self.value, self.distribution
        if ends := self._ends():
            mode = value if family == "pert" else None
            return Distribution.parse(
                {"distribution": family, "low": ends[0], "high": ends[1], "mode": mode}
            )
        if self.se and family in BY_MOMENTS:
            return Distribution.parse({"distribution": family, "mean": value, "se": self.se})
        if self.se is None and family in ("beta", "gamma"):
            raise InputError(f"a {family} distribution needs an se, or a low and a high.")
        return None

    def _ends(self) -> tuple[float, float] | None:
        value, low, high = self.value, self.low, self.high
        if low is None and high is None:
            return None
        if low is None or high is None:
            raise InputError("give both low and high, or neither.")
        if not (low <= value <= high and low < high):
            raise InputError(
                f"low ({low:g}) must be below high ({high:g}), and the value ({value:g}) "
                "between them."
            )
        return low, high

    def warn_of_slips(self, place: str) -> None:
        shape = self.uncertainty
        if shape and shape.distribution in ("beta", "gamma") and not shape.se:
            low, middle, high = shape.cut(0, np.inf).quantile(np.array(_CENTRAL))
            if not low <= self.value <= high:
                LOG.warning(
                    f"{place}: its draws follow low and high, and centre on {middle:,g}, not "
                    f"{self.value:,g}. To make its value their mean, give an se in their place."
                )
        if self.se and not shape:
            LOG.warning(
                f"{place}: its se is ignored, so it is held fixed. Name its distribution: "
                f"{', '.join(BY_MOMENTS)}."
            )
