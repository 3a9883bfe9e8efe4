"""The Progressive Party Problem, solved with local search and OR-Tools CP-SAT."""
