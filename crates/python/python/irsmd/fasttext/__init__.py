"""fastText's way to predict, for a model of irsmd. A pipeline needs only `from irsmd import fasttext`."""

from . import FastText
from .FastText import Model, load_model

__all__ = ["FastText", "Model", "load_model"]
