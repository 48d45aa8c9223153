"""The types of numbers in bulk."""

from typing import Any

Array = Any
