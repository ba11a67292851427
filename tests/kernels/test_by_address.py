"""A tuple that is passed by its address must be the one that the variable holds at that moment."""

import numba
import numpy as np

from lifemap_kernels.compile import part
from lifemap_kernels.linking import AS_WHOLE
from lifemap_kernels.table import EMPTY, Table

whole = numba.njit(_nrt=False, **AS_WHOLE)
ONE, TWO = EMPTY._replace(first=1), EMPTY._replace(first=2, values=np.ones((1, 2)))


@part
def first(table):
    return table.first + len(table.values)


def test_a_choice_of_tuples_and_a_new_one():
    @whole
    def chosen(one, two, second):
        table = one
        if second:
            table = two
        return first(table), first(Table(5, 0, 1.0, table.values))

    assert [chosen(ONE, TWO, second) for second in (False, True)] == [(1, 5), (3, 6)]


def test_a_tuple_that_changes_in_a_loop_is_never_stale():
    @whole
    def total(table, later):
        found = 0
        for _ in range(3):
            found += first(table)
            table = later
        return found

    try:
        assert total(ONE, TWO) == 1 + 3 + 3
    except RuntimeError as refusal:
        assert "in a loop" in str(refusal)
