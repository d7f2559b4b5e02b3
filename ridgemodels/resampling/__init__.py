"""Draw resamples, and fit each as the original was fitted."""
