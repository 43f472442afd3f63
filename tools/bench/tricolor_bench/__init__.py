"""Tricolor measured beside its peers."""
