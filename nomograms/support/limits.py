"""Bounds on input, well above real use, so that nothing hangs or exhausts memory."""

from nomograms.support.errors import ChartError

FORMULA_CHARACTERS = 2000
FORMULA_TOKENS = 400
NESTING = 40
EXPANDED_TERMS = 20_000
FORMULAS = 24
VARIABLES = 40
CHAIN_VARIABLES = 8
PREDICTORS = 20
CATEGORIES = 30  # of one predictor
MAGNITUDE = 1e100
DECADES = 30
NARROWEST_RANGE = 1e-6
ROOTS = 64
TABLE_ROWS = 10_000
TABLE_ARGUMENTS = 6
TABLE_CELLS = 250_000  # of the grid that a table's arguments span
LIST_ITEMS = 300
EXAMPLES = 12
TEXT_CHARACTERS = 2000
CHART_FILE_BYTES = 1_000_000
CSV_BYTES = 50_000_000
CSV_ROWS = 200_000
CELLS = 2_500_000
KEY_PARTS = 20
PAPER_MM = 3000
DISTANCE_M = 30
STROKES = 900  # of one scale or family in a scan; the faintest of any more are passed over
BLEED_MM = 25
TILES = 150
PIXELS = 150_000_000


def at_most(amount: float, limit: float, what: str) -> None:
    if amount > limit:
        raise ChartError(f"too many {what}: {amount:,.0f}, and the limit is {limit:,.0f}")


def require_dpi(dpi: float) -> None:
    if not 10 <= dpi <= 10_000:
        raise ChartError(f"dpi must be between the limits of 10 and 10,000, not {dpi:g}")


def require_pixels(width: float, height: float, dpi: float) -> None:
    require_dpi(dpi)
    at_most(width * height * (dpi / 25.4) ** 2, PIXELS, f"pixels at {dpi:g} dpi")
