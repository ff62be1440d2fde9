"""What every layer needs. The checks, findings, p-values and types can be imported from here."""

from .checks import InputError, check_choice, check_count, check_fraction, check_total, listed
from .findings import SEVERITIES, Finding, finding, setting
from .pvalues import as_pvalues, present, shaped_like
from .types import Bools, FilePath, Floats, Ints, Named, Partition, PerTest, PValues, Seed, Singles, Values
