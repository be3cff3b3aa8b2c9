"""Ways to make a stream. Each gives a function that gives its bytes."""

from dataclasses import replace
from functools import partial
from unittest import mock

import numpy as np

import graphcodec
from graphcodec.codec.auto.encoder import MethodEncoder
from graphcodec.codec.auto.syntax import Method
from graphcodec.codec.container import Container, pack
from graphcodec.codec.options import Options
from graphcodec.codec.seams import REACHES
from graphcodec.codec.source import describe
from graphcodec.codec.tiles import NO_SEAMS, Seams, count_seams, split
from graphcodec.coders.texture.search.efforts import SOFT_EFFORTS
from graphcodec.tables import TableSet


def coded(picture, **options):
    return partial(graphcodec.encode, picture, threads=1, **options)


def forced(method, picture, step, effort=5, maxval=None, tile=None, **options):
    """By one method of auto, whether or not the encoder would choose it. Seams take each reach in turn."""

    def encode():
        source = describe(picture, Options(**options), maxval)
        frame, seams = source.frame, NO_SEAMS
        if method in (Method.SOFT, Method.SENSOR):
            frame = replace(frame, table_set=TableSet(2))
        if tile:
            frame = replace(frame, tile=tile)
            seams = Seams(step, tuple(seam % len(REACHES) for seam in range(count_seams(frame))))
        parts = [np.ascontiguousarray(each.of(source.samples), np.int32) for each in split(frame)]
        encoders = [MethodEncoder(method, part, frame, effort, options.get("max_error")) for part in parts]
        return pack(Container(frame, [encoder(step).payload for encoder in encoders], seams=seams))

    return encode


def reduced(size, picture, step, effort, **options):
    """As soft depth, at this many eighths."""

    def encode():
        with mock.patch.dict(SOFT_EFFORTS, {effort: replace(SOFT_EFFORTS[effort], sizes=(size,))}):
            return forced(Method.SOFT, picture, step, effort, **options)()

    return encode


def parted(parting, picture, step, effort, **options):
    """As sensor depth, with this parting."""

    def encode():
        with mock.patch("graphcodec.codec.auto.sensor.best_parting", return_value=parting):
            return forced(Method.SENSOR, picture, step, effort, **options)()

    return encode
