"""Choose k out of sample: plan the folds, train on each, score them and read the curve."""
