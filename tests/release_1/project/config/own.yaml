format: 1
seed: 7
studies: [polyps, three_state, pattern]
study_settings:
  polyps:
    grid: {points: 12}
    optuna: {runs: 2, trials: 400}
    abc: {runs: 1, particles: 100, tolerance: 1}
    mcmc: {runs: 1, walkers: 8, steps: 200}
    prediction: {draws: 100}
    sobol: {samples: 32}
  three_state:
    bootstrap: {resamples: 20}
