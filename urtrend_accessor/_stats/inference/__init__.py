"""From statistics to p-values: null distributions, resampling and multiple testing."""
