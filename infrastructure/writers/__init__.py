"""What exday hands out: JSON, CSV, workbooks and the margin estimator's format."""
