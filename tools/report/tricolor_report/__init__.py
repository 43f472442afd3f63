"""Explains the barriers that the Tricolor pass kept, merged and removed."""
