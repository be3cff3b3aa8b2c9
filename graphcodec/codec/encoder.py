"""The best file that the transform coders and their rivals give at a quantiser step, or for a target."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from graphcodec.codec.assembly import Assembler
from graphcodec.codec.auto.syntax import Method
from graphcodec.codec.auto.traits import TRAITS, Traits
from graphcodec.codec.mosaic import Mosaic
from graphcodec.codec.options import AUTO
from graphcodec.codec.rate_control import Attempt, Bracket, StepSearch, Target, race, step_for_quality
from graphcodec.codec.tiles import TileEncoder

RECIPE_STEPS_PER_RMSE = 5
QUICK_EFFORT = 2  # at which an image of many tiles looks for its step


class StepEncoder:
    """The target, the bound and a given step are in the unit of the tiles' integers."""

    def __init__(
        self, assembler: Assembler, target: Target | None = None, bound: int | None = None, step: float | None = None
    ) -> None:
        self.assembler, self.target, self.bound, self.step = assembler, target, bound, step
        self.options, self.source = assembler.options, assembler.source
        self.chooser = assembler.chooser(bound)

    def best(self) -> Attempt:
        """It may miss the target."""
        return self.best_of_auto() if self.options.mode == AUTO else self.best_of_recipe()

    def best_of_recipe(self) -> Attempt:
        from graphcodec.codec.recipe_tiles import tile_encoder
        from graphcodec.coders.papers.modes import load_mode

        recipe = load_mode(self.options.mode)
        attempt_at = self.passes(tile_encoder(recipe, self.source.frame, self.source.span), recipe.to_bytes())
        if self.target is None:
            return attempt_at(self.fixed_step())
        return StepSearch(attempt_at, self.target, self.first_step(RECIPE_STEPS_PER_RMSE)).finish()

    def best_of_auto(self) -> Attempt:
        if self.target is None:
            return self.passes(self.chooser.best_at_step)(self.fixed_step())
        if len(self.assembler.colour_numbers) == 1:
            return self.best_method_for(self.target)
        return self.search_over_many_tiles(self.target).finish()

    def search_over_many_tiles(self, target: Target) -> StepSearch:
        """It starts from what the middle tile's likeliest method usually needs, and then from quick passes."""
        numbers = self.assembler.colour_numbers
        middle = self.assembler.samples_of(numbers[len(numbers) // 2])
        method, step = next(iter(self.chooser.candidates(middle, self.first_step_for).items()))

        def search(effort: int, step: float, slope: float | None = None) -> StepSearch:
            return StepSearch(self.passes(self.chooser.at_most(effort).best_at_step), target, step, slope)

        trial = search(QUICK_EFFORT, step)
        if self.chooser.effort <= QUICK_EFFORT:
            return trial
        race({trial: 1})
        bracket = trial.bracket
        del trial  # it holds a whole picture
        return self.full_search(TRAITS[method], QUICK_EFFORT, bracket, search)

    def full_search(
        self, traits: Traits, effort: int, trial: Bracket, search: Callable[[int, float, float | None], StepSearch]
    ) -> StepSearch:
        """The search at the effort asked for, aimed by a trial at a lower one."""
        step, slope, pilot, on_size = trial.step, None, traits.pilot_effort, trial.target.on_size
        if pilot and pilot < self.chooser.effort:
            slope = trial.broad_slope
            step = search(pilot, step * traits.step_ratio(effort, pilot, on_size), slope).bracket.step
            effort = pilot
        return search(self.chooser.effort, step * traits.step_ratio(effort, self.chooser.effort, on_size), slope)

    def best_method_for(self, target: Target) -> Attempt:
        """Each method gets its own search: choosing anew at each step would leave gaps between their curves."""
        chooser, samples = self.chooser.for_one_tile(), self.assembler.samples_of(self.assembler.colour_numbers[0])

        def search(method: Method, effort: int, step: float, slope: float | None = None) -> StepSearch:
            encoder = chooser.at_most(effort).encoder(method, samples)
            aim = replace(target, slack=TRAITS[method].slack) if effort > TRAITS[method].trial_effort else target
            return StepSearch(self.passes(lambda _, step: encoder(step)), aim, step, slope)

        def follow_up(method: Method, trial: Bracket) -> StepSearch:
            return self.full_search(TRAITS[method], TRAITS[method].trial_effort, trial, partial(search, method))

        steps = chooser.candidates(samples, self.first_step_for)
        chooser.masks.coder_after(samples)  # or each thread would code the mask for itself
        trials = dict(chooser.workers.map(lambda m: (m, search(m, TRAITS[m].trial_effort, steps[m])), steps))
        race({trial: chooser.best_case(method) for method, trial in trials.items()})
        prospects = sorted(
            (max(trial.expected_cost, trial.least_cost) * chooser.best_case(method), method, trial.bracket)
            for method, trial in trials.items()
        )
        # A trial at the effort asked for goes on. The others would only hold memory.
        trials = {method: trial for method, trial in trials.items() if chooser.best_case(method) == 1}
        finals: list[Attempt] = []
        for best_cost, method, bracket in prospects:
            to_beat = min(map(target.cost, finals), default=math.inf)
            if best_cost < to_beat or not finals:
                finals.append((trials.get(method) or follow_up(method, bracket)).finish(to_beat))
        return min(finals, key=target.rank)

    def passes(self, encoder: TileEncoder, recipe: bytes = b"") -> Callable[[float], Attempt]:
        alpha = self.chooser.best_at_step
        return Mosaic(self.assembler, encoder, alpha, target=self.target, bound=self.bound, recipe=recipe).attempt

    def fixed_step(self) -> float:
        return self.step or step_for_quality(self.options.given_quality, self.source.span)

    def first_step_for(self, traits: Traits) -> float:
        return self.first_step(traits.steps_per_rmse)

    def first_step(self, steps_per_rmse: float) -> float:
        assert self.target
        return self.source.span / 16 if self.target.on_size else steps_per_rmse * math.sqrt(self.target.limit)
