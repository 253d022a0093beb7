format: 1
model: polyps.py
title: A toy model of polyps, with synthetic targets
parameters: data/polyps/parameters.csv
targets: data/polyps/targets.csv
claims: data/polyps/claims.csv
priors:
  onset: {low: 0.01, high: 0.1}
  dwell: {distribution: loguniform, low: 20, high: 150}
arms:
  control: {people: 1000}
  screened: {people: 1000, design: {colonoscopy: 10}, blind: false}
variants:
  complete: {label: Complete removal, set: {removal: 1}}
sensitivity: {arm: screened, outcomes: [cancer]}
sobol: {arm: screened, outcomes: [cancer]}
