"""The paper's controller: substitution, dequeuing and enqueuing."""
