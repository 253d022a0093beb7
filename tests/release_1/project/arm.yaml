people: 100
design:
  schedule:
    cea: every 3 months for 2 years, then every 6
set: {cea_sensitivity: 0.7}
