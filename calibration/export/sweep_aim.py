"""What the rows of a sweep aimed at."""

import pandas as pd


def is_target_given(swept: pd.DataFrame) -> bool:
    """Whether β was given, and not found from a g/k. Then nothing was solved, which the column `solver` records."""
    return bool((swept["solver"] == "none").any())
