"""The benchmark. `./dev bench [SECTION...]` measures and rewrites docs/benchmarks.md."""
