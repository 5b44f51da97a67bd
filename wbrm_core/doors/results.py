"""Reading a result: its quantities, warnings, tables and their written forms."""

from ..cautions import codes
from ..observables.estimates import jackknifed
from ..observables.long_range import LENGTHS
from ..observables.strength import ShapeFit, StrengthFits
from ..observables.widths import coarsened, quantiles
from ..quantities import QUANTITIES, WIDTH_DIGITS, quantities_of
from ..results.base import BaseResult, PointsResult
from ..results.digits import duration, rounded, with_error
from ..results.values import Value
from ..results.views import TextTable, settings_text
from ..results.writers import as_text, csv_text, json_data
