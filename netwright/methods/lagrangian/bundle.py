"""The proximal bundle method (Lemaréchal; Kiwiel), in place of the Volume algorithm.

With subgradients g_i whose planes pass e_i above the function at the centre, the next point is the centre plus
t Σ w_i g_i, for the weights that minimise ½ t ‖Σ w_i g_i‖² + Σ w_i e_i on the simplex. The same weights give the
fractional design. Multipliers that rest at 0 and are pushed below it are left out of the norm.
"""

import numpy as np

from netwright.methods.lagrangian.design_cuts import PricedCuts
from netwright.methods.lagrangian.dual import Dual
from netwright.methods.lagrangian.oracle import NodeArcs
from netwright.methods.lagrangian.simplex_qp import minimise_on_simplex
from netwright.methods.lagrangian.volume import BEST_VALUE, ITERATION, Goal, is_over


class Settings:
    """The bundle, and how t follows the gain that a step was expected to make."""

    size = 10  # the most planes
    serious_share = 0.05  # of the expected gain, for the centre to move
    good_share = 0.3  # of it, for t to grow
    growth = 1.5  # of t
    large_error = 3  # t shrinks after a null step whose error is this many times the expected gain
    shrinkage = 0.93  # of t


class BundleDual(Dual):
    def _iterate(self, node: NodeArcs, cuts: PricedCuts, goal: Goal, count: int) -> bool:
        volume = self.volume
        for _ in range(max(1, count // Settings.size)):
            value = self._evaluate(node, cuts)
            if value > volume.state[BEST_VALUE]:
                volume.state[BEST_VALUE] = value
                volume.best[:] = volume.trial.point
            if np.isfinite(value):
                self._take_in(value, goal)
                self._step()
            volume.state[ITERATION] += 1
            if is_over(volume.state, goal.preset, goal.target) or not np.isfinite(value):
                return True
        return False

    def _take_in(self, value: float, goal: Goal) -> None:
        volume = self.volume
        point, slope, design = self.volume.trial
        if volume.state[ITERATION] == 0:
            self._slopes = slope[None].copy()
            self._designs = design[None].copy()
            self._errors = np.zeros(1)
            self._weights = np.ones(1)
            self._center_value = value
            self._expected = 0.0
            self._stride = goal.preset.step_factor * goal.branching_gain / max(float(slope @ slope), 1.0)
            return
        move = point - volume.center
        gain = value - self._center_value
        error = gain - float(slope @ move)
        if gain > Settings.serious_share * self._expected:
            self._errors = np.maximum(self._errors + self._slopes @ move - gain, 0.0)
            self._stride *= Settings.growth if gain > Settings.good_share * self._expected else 1.0
            volume.center[:] = point
            self._center_value = value
            error = 0.0
        elif error > Settings.large_error * self._expected:
            self._stride *= Settings.shrinkage
        self._make_room()
        self._slopes = np.vstack([self._slopes, slope])
        self._designs = np.vstack([self._designs, design])
        self._errors = np.append(self._errors, max(error, 0.0))
        self._weights = np.append(self._weights, 0.0)

    def _make_room(self) -> None:
        """Merge the two lightest planes into their weighted mean, which keeps the last solution."""
        if len(self._weights) < Settings.size:
            return
        lightest, kept = np.argsort(self._weights)[:2]
        total = self._weights[lightest] + self._weights[kept]
        for part in (self._slopes, self._designs, self._errors):
            part[kept] += (part[lightest] - part[kept]) * (self._weights[lightest] / total if total else 0.0)
        self._weights[kept] = total
        others = np.arange(Settings.size) != lightest
        self._slopes = self._slopes[others]
        self._designs = self._designs[others]
        self._errors = self._errors[others]
        self._weights = self._weights[others]

    def _step(self) -> None:
        volume = self.volume
        point, slope, _ = self.volume.trial
        bounded = slice(self.volume.signed, None)
        slopes = self._slopes.copy()
        pushed = self._weights.astype(np.float32) @ slopes[:, bounded] + 0.1 * slopes[-1, bounded]
        slopes[:, bounded] *= (volume.center[bounded] > 0) | (pushed > 0)
        gram = self._stride * (slopes @ slopes.T).astype(np.float64)
        minimise_on_simplex(gram, self._errors, self._weights, np.empty(len(gram)))
        self._expected = float(self._weights @ gram @ self._weights + self._weights @ self._errors)
        point[:] = volume.center + (self._stride * self._weights).astype(np.float32) @ slopes
        np.maximum(point[bounded], 0, out=point[bounded])
        slope[:] = 0
        self.average[:] = self._weights @ self._designs
