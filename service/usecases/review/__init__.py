"""Use cases for a reviewer: replay, recompute and prove."""
