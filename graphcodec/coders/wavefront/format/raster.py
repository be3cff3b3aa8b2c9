# mypy: disable-error-code="attr-defined, has-type"
"""Between an array in memory and the skewed steps of a band, by way of a table of values."""

import cython
import numpy as np
from cython.cimports.graphcodec.coders.wavefront.format.band import Band
from cython.cimports.graphcodec.coders.wavefront.format.kernels import LAG, ROWS, LivePlane
from cython.cimports.graphcodec.coders.wavefront.format.raster import RowPart
from cython.cimports.graphcodec.core.memory import int_address


class Raster:
    """An H×W view, with any strides, of aligned samples in native byte order.

    int32 samples are indices as they stand. Those of uint8 and uint16 go through `table`: for a writer, each value's
    index; for a reader, each index's value and then the no-data value.
    """

    def __init__(self, array: np.ndarray, table: np.ndarray | None = None) -> None:
        assert array.dtype == np.int32 if table is None else array.dtype in (np.uint8, np.uint16)
        self.array, self.kept_table = array, table
        self.start = cython.cast(cython.p_char, cython.cast(cython.size_t, array.__array_interface__["data"][0]))
        self.row_stride, self.pixel_stride = array.strides
        self.item_size = array.itemsize
        if table is not None:
            self.table, self.last_entry = int_address(table), len(table) - 1

    def gather(self, band: Band, samples: cython.p_int) -> cython.void:
        first: cython.int = band.first
        last: cython.int = band.last
        stride: cython.Py_ssize_t = self.row_stride - LAG * self.pixel_stride
        place: cython.p_char = self.start + (
            band.top * self.row_stride + band.step * self.pixel_stride + first * stride
        )
        table: cython.p_int = self.table
        lane: cython.int
        if self.item_size == 1:
            for lane in range(first, last):
                samples[lane] = table[cython.cast(cython.p_uchar, place)[0]]
                place += stride
        elif self.item_size == 2:
            for lane in range(first, last):
                samples[lane] = table[cython.cast(cython.p_ushort, place)[0]]
                place += stride
        else:
            for lane in range(first, last):
                samples[lane] = cython.cast(cython.p_int, place)[0]
                place += stride

    def scatter(self, band: Band, samples: cython.p_int) -> cython.void:
        first: cython.int = band.first
        last: cython.int = band.last
        stride: cython.Py_ssize_t = self.row_stride - LAG * self.pixel_stride
        place: cython.p_char = self.start + (
            band.top * self.row_stride + band.step * self.pixel_stride + first * stride
        )
        table: cython.p_int = self.table
        most: cython.uint = self.last_entry
        lane: cython.int
        if self.item_size == 4:
            for lane in range(first, last):
                cython.cast(cython.p_int, place)[0] = samples[lane]
                place += stride
            return
        if self.item_size == 1:
            for lane in range(first, last):
                cython.cast(cython.p_uchar, place)[0] = table[min(cython.cast(cython.uint, samples[lane]), most)]
                place += stride
        else:
            for lane in range(first, last):
                cython.cast(cython.p_ushort, place)[0] = table[min(cython.cast(cython.uint, samples[lane]), most)]
                place += stride

    def gather_window(
        self, plane: cython.pointer[LivePlane], top: cython.int, step: cython.int, steps: cython.int
    ) -> cython.void:
        """For the live model, whose indices have 16 bits: a hole's is 65535."""
        table: cython.p_int = self.table
        stride: cython.Py_ssize_t = self.pixel_stride
        index: cython.int
        lane: cython.int
        number: cython.Py_ssize_t
        for lane in range(plane.rows):
            row: RowPart = self.part_of_row(plane, top, step, steps, lane)
            if self.item_size == 1:
                for number in range(row.count):
                    index = table[cython.cast(cython.p_uchar, row.pixels + number * stride)[0]]
                    row.indices[number * ROWS] = index | index >> 31
            else:
                for number in range(row.count):
                    index = table[cython.cast(cython.p_ushort, row.pixels + number * stride)[0]]
                    row.indices[number * ROWS] = index | index >> 31

    def scatter_window(
        self, plane: cython.pointer[LivePlane], top: cython.int, step: cython.int, steps: cython.int
    ) -> cython.void:
        table: cython.p_int = self.table
        most: cython.uint = self.last_entry
        stride: cython.Py_ssize_t = self.pixel_stride
        value: cython.int
        lane: cython.int
        number: cython.Py_ssize_t
        for lane in range(plane.rows):
            row: RowPart = self.part_of_row(plane, top, step, steps, lane)
            if self.item_size == 1:
                for number in range(row.count):
                    value = table[min(row.indices[number * ROWS], most)]
                    cython.cast(cython.p_uchar, row.pixels + number * stride)[0] = value
            else:
                for number in range(row.count):
                    value = table[min(row.indices[number * ROWS], most)]
                    cython.cast(cython.p_ushort, row.pixels + number * stride)[0] = value

    def part_of_row(
        self, plane: cython.pointer[LivePlane], top: cython.int, step: cython.int, steps: cython.int, lane: cython.int
    ) -> RowPart:
        """The samples of one lane of a window that lie in the picture."""
        start: cython.int = step - LAG * lane
        first: cython.int = min(max(-start, 0), steps)
        count: cython.int = max(min(plane.width - start, steps) - first, 0)
        column: cython.int = start + first if count else 0
        pixels: cython.p_char = self.start + ((top + lane) * self.row_stride + column * self.pixel_stride)
        return RowPart(pixels, cython.cast(cython.p_ushort, plane.samples) + first * ROWS + lane, count)
