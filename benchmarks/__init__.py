"""Speed and quality, measured. Run a module with `python -m benchmarks.<name>`."""
