"""decaylib beside the paper's ILS, IPOPT and SCIP. `python -m benchmarks --help` says how."""
