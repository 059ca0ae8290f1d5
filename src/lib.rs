//! A fast trainer for large, sparse, linear text classifiers.
