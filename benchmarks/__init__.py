"""Speed and memory, side by side with twins and peers: `python -m benchmarks [names...]`."""
