"""Reads runs: KPIs, comparisons and statistics."""
