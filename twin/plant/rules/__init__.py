"""Sequencing rules: whom they apply to, where they bind, and what has left so far."""
