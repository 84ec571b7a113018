# A study of your own: copy this file, and run it with `--config studies=[its_name]`.
# README.md in the folder above describes every key.
title: How awareness moves the r-SIS threshold

model: {name: rsis, mu: 0.1}

# Or your own data: {file: contacts.csv}
network: {kind: scale_free, nodes: 2000, exponent: 2.4, mean_degree: 8}

# Every combination is simulated. Write network.nodes, run.initial_fraction and so on to sweep those.
sweep:
  alpha: [0.1, 0.3, 0.5, 0.7, 0.9]
  beta: {from: 0.01, to: 0.06, points: 11}

networks: 5 # independent ones; intervals include their spread
realizations: {smoke: 2, quick: 10, paper: 200} # on each network; any value may be given per scale

threshold: true # search β at each α
theory: non_backtracking # and set a theory's threshold beside it

# Add `run: {times: {from: 0, to: 200, step: 5}}` for time series.
# With no `figures`, you get curves, a phase diagram and the threshold against α.
