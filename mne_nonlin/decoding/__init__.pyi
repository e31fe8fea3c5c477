from ._estimators import CubicLeastSquares, ExhaustiveSearch, make_svm
from ._extractor import FeatureExtractor
from ._outcome import FeatureSearch, score_truth_table
from ._search import search_features

__all__ = [
    "CubicLeastSquares",
    "ExhaustiveSearch",
    "FeatureExtractor",
    "FeatureSearch",
    "make_svm",
    "score_truth_table",
    "search_features",
]
