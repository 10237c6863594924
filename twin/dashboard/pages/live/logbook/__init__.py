"""The pages that look back: the shift handover and the alarm history."""
