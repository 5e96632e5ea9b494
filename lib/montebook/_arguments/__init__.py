"""The one boundary. Users' arrays, tables and functions enter the library through it.

Labels are honoured or refused, a shape that could mean two things is refused, a user's function
can't change our arrays, and a derivative is checked against its function. With those checks here,
the methods read like their algorithms.
"""

from montebook._arguments.aliases import Array, Distribution, FloatArray, Function, IntArray, Seed
from montebook._arguments.arrays import (
    are_events,
    count,
    finite,
    floats,
    fraction,
    log_values,
    number,
    position,
    positive,
    probabilities,
    rounding,
    scales,
    show,
)
from montebook._arguments.derivatives import check_derivative, differences
from montebook._arguments.functions import (
    call,
    chain_starts,
    evaluate,
    guarded,
    log_density,
    require_vectorised,
    within,
)
from montebook._arguments.labels import aligned, labels_of, ordered
