"""What open actions would do. They are decided as `adjust` decides them, and the decisions are never written."""
