"""From the user's options to the file: which kinds of file are made, and which of them is kept."""

import math
from collections.abc import Mapping

import numpy as np

from graphcodec.codec.container import unpack
from graphcodec.codec.decoder import decode_image
from graphcodec.codec.job import Call, Job
from graphcodec.codec.meter import mean_squared_error
from graphcodec.codec.options import AUTO, Options
from graphcodec.codec.passes import Listener
from graphcodec.codec.pictures import PictureJob
from graphcodec.codec.rate_control import Attempt, StepSearch, Target, target_for
from graphcodec.codec.source import checked_samples, sample_type_of
from graphcodec.codec.tolerance import EXACT, ErrorTolerance
from graphcodec.errors import OptionError, TargetError

# With no control given, loss has to shrink the file by this factor.
WORTH_OF_LOSSLESS = 2
# Up to this many samples, even the live effort has time to see whether the lossless file is smaller.
FEW_SAMPLES = 1 << 14
# A search by bounds takes this many steps for a bound, and starts at this many for the RMSE.
STEPS_PER_BOUND, STEPS_PER_RMSE = 2, math.sqrt(12)
FIRST_STEPS_PER_PEAK = 1 / 64


def encode_image(
    image: np.ndarray, options: Options, maxval: int | None, metadata: Mapping[str, bytes], listener: Listener | None
) -> bytes:
    samples = checked_samples(image)
    kind = sample_type_of(samples, options, maxval)
    call = Call(samples, kind, options, image.shape[2:] == (1,), metadata, listener)
    if kind.maxval is not None:
        return choose_file(PictureJob(call))
    if options.mode != AUTO:
        raise OptionError(f"mode {options.mode} takes only uint8 and uint16, not {kind.dtype.name}: use mode auto")
    from graphcodec.codec.numbers.search.job import NumberJob

    with np.errstate(all="ignore"):
        return choose_file(NumberJob(call))


def choose_file(job: Job) -> bytes:
    """The lossless file wins whenever it is no larger than the lossy one, or fits the size asked for."""
    options, is_picture = job.options, job.sample_type.maxval is not None
    tolerance = options.tolerance and job.settle(options.tolerance)
    if tolerance == EXACT or (options.leaves_the_choice and not is_picture):
        return job.lossless() or b""
    if options.control in ("psnr", "rmse", "size", "bpp"):
        return file_for_target(job)
    if options.control is None:
        assert tolerance
        lossy = job.within(tolerance)
    elif stepped := job.at_steps(None):
        lossy = stepped.data
    elif (tolerance := job.settle(job.tolerance_for_step() & options.tolerance)) == EXACT:
        return job.lossless() or b""
    else:
        lossy = job.within(tolerance)
    if options.mode != AUTO:
        return lossy
    if options.leaves_the_choice:
        samples_part = len(lossy) - sum(map(len, job.call.metadata.values()))
        return job.lossless(len(lossy) + (WORTH_OF_LOSSLESS - 1) * samples_part) or lossy
    is_hurried = job.is_live and is_picture and job.samples.size > FEW_SAMPLES
    return lossy if is_hurried else job.lossless(len(lossy)) or lossy


def file_for_target(job: Job) -> bytes:
    options, (height, width, _) = job.options, job.samples.shape
    target = target_for(options, width * height, job.peak, job.unit)
    assert target
    is_auto = options.mode == AUTO
    if is_auto and (target.on_size or target.limit == 0):
        if lossless := job.lossless(int(target.limit) if target.on_size else None):
            return lossless
    best, is_mapped = job.at_steps(target), job.sample_type.maxval is None or options.relative_rmse is not None
    if best is None or (is_mapped and target.excess(best) > 0):
        best = search_by_bounds(job, target)
    misses = target.excess(best) > 0
    if is_auto and not target.on_size:
        return job.lossless(None if misses else len(best.data)) or best.data
    if misses:
        reached = f"{len(best.data)} bytes" if target.on_size else f"an RMSE of {math.sqrt(best.mse):.3g}"
        raise TargetError(f"the {options.control} asked for is out of reach: the nearest file has {reached}")
    return best.data


def search_by_bounds(job: Job, target: Target) -> Attempt:
    """Where quantiser steps cannot serve, this looks for the bound that meets the target."""
    is_relative, attempts = job.options.relative_rmse is not None, {}

    def attempt_at(step: float) -> Attempt:
        bound = min(step / STEPS_PER_BOUND * job.unit, 1 if is_relative else np.finfo(float).max)
        tolerance = job.settle(
            (ErrorTolerance(0, bound) if is_relative else ErrorTolerance(bound)) & job.options.tolerance
        )
        if tolerance not in attempts:
            data = (job.lossless() or b"") if tolerance == EXACT else job.within(tolerance, is_thorough=False)
            decoded = np.atleast_3d(decode_image(unpack(data, None), job.options.threads).image)
            mse = mean_squared_error(job.samples, decoded, job.sample_type, job.unit, is_relative)
            attempts[tolerance] = Attempt(data, mse)
        return attempts[tolerance]

    first_step = FIRST_STEPS_PER_PEAK * job.peak if target.on_size else STEPS_PER_RMSE * math.sqrt(target.limit)
    return StepSearch(attempt_at, target, first_step).finish()
