"""The rules, holds and control of a running plant, and how they change."""
