"""The five actions of 2026 on a small book. Its prices, positions, orders and successor code are illustrative."""
