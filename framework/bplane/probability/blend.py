"""A weighted sum of calculations: what a Result reads, whether it has one Gaussian or many."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bplane.arrays import Floats
from bplane.geometry.view import is_costly
from bplane.probability.gaussian import Gaussian
from bplane.probability.integrator import total
from bplane.probability.methods import Answer, Calculation, names_of
from bplane.probability.sampling import count_hits, from_hits


@dataclass(eq=False)
class Blend:
    """Calculations of one pair of bodies, with weights that add up to 1."""

    weights: Sequence[float]
    calculations: Sequence[Calculation]

    @property
    def leading(self) -> Calculation:
        """The calculation that stands for all in a picture."""
        return self.calculations[int(np.argmax(self.weights))]

    @property
    def pictured(self) -> "Blend":
        """The Gaussians that a picture shows."""
        return self

    @property
    def sphere_pc(self) -> float:
        """The probability of the enclosing spheres."""
        return float(self.mean(lambda each: each.sphere.pc))

    @cached_property
    def area(self) -> float:
        """The area of the collision region."""
        scene, rtol = self.leading.scene, self.leading.settings.rtol
        return scene.region.area(
            min(rtol, 1e-5 if is_costly(scene.primary, scene.secondary) else 1e-6)
        )

    def answer(self) -> Answer:
        """The probability by the chosen method."""
        if self.calculations[0].settings.method == "monte-carlo":
            return self._sample()
        return self._sum([calculation.answer() for calculation in self.calculations])

    @cached_property
    def parts(self) -> list[Answer]:
        """Each part's probability on its own."""
        by_part = zip(*(calculation.parts for calculation in self.calculations), strict=True)
        return [self._sum(answers) for answers in by_part]

    @cached_property
    def gaussian(self) -> Gaussian:
        """The Gaussian with the mean and covariance of the whole."""
        if len(self.weights) == 1:
            return self.calculations[0].scene.gaussian
        mean = self.mean(lambda each: each.scene.gaussian.mean)

        def moment(each: Calculation) -> Floats:
            offset = each.scene.gaussian.mean - mean
            return each.scene.gaussian.covariance + np.outer(offset, offset)

        return Gaussian.from_moments(mean, self.mean(moment))

    def mean(self, value: Callable[[Calculation], Floats | float]) -> Floats:
        """The weighted mean of anything that a calculation gives."""
        values = [value(calculation) for calculation in self.calculations]
        return np.asarray(np.array(values).T @ np.array(self.weights)).T

    def _sum(self, answers: Sequence[Answer]) -> Answer:
        if len(answers) == 1:
            return answers[0]
        return total([estimate for estimate, _ in answers], self.weights), names_of(answers)

    def _sample(self) -> Answer:
        settings = self.calculations[0].settings
        rng = np.random.default_rng(settings.seed)
        counts = rng.multinomial(settings.samples, self.weights).tolist()
        scenes = [calculation.scene for calculation in self.calculations]
        hits = sum(
            count_hits(scene.passage, scene.primary, scene.secondary, count, rng)
            for scene, count in zip(scenes, counts, strict=True)
        )
        return from_hits(
            hits, settings.samples
        ), f"{settings.samples:,} samples from seed {settings.seed}"
