"""Tamper evidence: the Merkle tree over the log, and signed checkpoints."""
