"""Sizes past which work is refused before anything large is allocated."""

from taupaint.errors import TaupaintError

GATHER_SAMPLES = 200_000_000
PANEL_SAMPLES = 200_000_000
PATH_COUNT = 20_000
TABLE_BYTES = 64_000_000
SAMPLE_TABLE_BYTES = 256_000_000
RECIPE_BYTES = 64_000_000
RECIPE_NESTING = 32
FORMULA_LENGTH = 1_000


def require_size(what: str, rows: float, columns: float, limit: int, way_out: str) -> None:
    """Refuse an array of `rows` by `columns` samples that would pass `limit`."""
    if not rows * columns <= limit:
        raise TaupaintError(
            f"{what} would hold {rows:,.0f} x {columns:,.0f} samples, "
            f"and the limit is {limit:,}. {way_out}"
        )
