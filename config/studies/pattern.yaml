format: 1
model: pattern
title: Who should have chemotherapy in stage II colon cancer
summary: >-
  Most patients with stage II colon cancer are cured by surgery, so chemotherapy helps only a few.
  The PATTERN model (Jongeneel et al. 2020) follows 216 subgroups of Dutch patients for life, and
  compares rules for whom to treat. Its published coefficients are used here, and two rates that the
  paper rounds away are calibrated. The paper's way of fitting a registry is then shown on a real
  trial.

parameters: data/pattern/parameters.csv
population: data/pattern/population.csv
targets: data/pattern/targets.csv
claims: data/pattern/claims.csv

# These patients had stage III disease, so their fits do not replace the published transitions.
records:
  registry:
    file: data/colon_trial/patients.csv
    label: The observation arm of the colon trial of Moertel et al. 1990
    time_unit: days
    where: {arm: observation}
    reference: {extent: serosa}
  validation: {label: Its levamisole arm, where: {arm: levamisole}}
  candidates: [age, sex, obstruction, adherence, over_4_nodes, extent]
  update: true
  replace: false

recovery:
  people: [2271]

priors:
  recurrence_rate:
    {low: 0.003, high: 0.005, basis: published, source: "Jongeneel et al. 2020, Table 3"}
  other_cause_rate:
    {low: 0.00001, high: 0.001, basis: derived, source: "Table 3 prints 0.000 to 0.001"}

methods: [optuna, mcmc]
sampler: guided

arms:
  a:
    label: "A: the guideline"
    source: &paper Jongeneel et al. 2020, Methods
    design:
      treat:
        - &high_risk {pt: 4, biomarker: [mss_wild, mss_mutant], treatment: folfox}
  b:
    label: "B: observed adherence"
    source: *paper
    design: &observed
      treat:
        - {<<: *high_risk, adherence: 0.21}
        - {treatment: folfox, adherence: 0.04}
  c:
    label: "C: by biomarker"
    source: *paper
    design:
      treat: [{biomarker: mss_mutant, treatment: folfox}]
  d:
    label: "D: nobody treated"
    source: *paper
  dutch_right:
    label: Netherlands 2015, right colon
    source: &dutch Qaderi et al. 2021; the case mix and strategy B are assumed
    blind: false
    why_not_independent: &overlap These patients overlap those behind the paper's pT4 update.
    design: {<<: *observed, only: {side: right}, years: 3}
  dutch_left:
    label: Netherlands 2015, left colon
    source: *dutch
    blind: false
    why_not_independent: *overlap
    design: {<<: *observed, only: {side: left}, years: 3}
  facs:
    label: FACS, Dukes B
    people: 537
    source: Pugh et al. 2016; the Dutch case mix and strategy B are assumed
    design: {<<: *observed, years: 4.4}
    set:
      early_death_50: &recovered {value: 0, source: Patients entered the trial after their treatment}
      early_death_55: *recovered
      early_death_60: *recovered
      early_death_65: *recovered
      early_death_70: *recovered
      early_death_75: *recovered
      early_death_80: *recovered
      early_death_85: *recovered
      early_death_90: *recovered

variants:
  original_pt4:
    label: The original pT4 coefficient
    set: {pt4_update: {value: 1, basis: published, source: "Jongeneel et al. 2020, Table 3"}}

curves: {arms: [a, b, c, d]}

sensitivity:
  arm: c
  outcomes: [recurrence_60, cancer_death_60]
  groups:
    Treatment effect: [fluoropyrimidine, oxaliplatin]
    Clinical risk factors: [recurrence_nodes, recurrence_pt4, recurrence_left]

sobol: {arm: c, outcomes: [cancer_death_60, life_years]}

decision:
  prices: data/pattern/prices.csv
  perspective: Dutch health care, with some costs from a modified societal perspective
  currency: euros
  price_year: 2022
  threshold: 50000
  utility_by_age:
    age: 70.7
    norms: {70: 0.781, 80: 0.728, 90: 0.669, 100: 0.604}
    source: Ara and Brazier 2010, for England; the mean of men and women
  population: {people: 2000, source: Assumed; a round number of patients a year}
  trial:
    arms: [d, c_without_oxaliplatin]
    outcomes: [recurrence_36]
    fixed_cost: 1000000
    cost_per_person: 1000
    delay: 5
    source: Illustrative, as are its costs
  resource: {label: Courses of chemotherapy, items: [fluoropyrimidine, folfox]}
  strategies:
    d: {arm: d}
    a: {arm: a}
    b: {arm: b}
    c: {arm: c}
    c_without_oxaliplatin:
      label: "C, with a fluoropyrimidine alone"
      design:
        treat: [{biomarker: mss_mutant, treatment: fluoropyrimidine}]

notes:
  - >-
    The paper's text multiplies the Gompertz shape by the treatment's hazard ratio. The shape is
    negative, so that would raise recurrence. Here the hazard is multiplied.
  - >-
    The joint distribution of the subgroups is not printed. Table 1's margins are taken as
    independent, and age as normal.
  - >-
    Colon cancer deaths are about 8% below the paper's. Its own age mix, death in the month of
    recurrence, and counting every death after recurrence would together close the gap. This study
    adopts none of them.
  - >-
    The paper prints the rate of recurrence as 0.004. Calibration gives 0.0033, or 0.0035 with the
    original pT4 coefficient, and only the second rounds to the printed value.
  - >-
    The two hazard ratios for MSS have intervals over 100-fold wide. Each draw of the three
    biomarkers is rescaled to keep their mean, so they move risk between subgroups and add none.
  - >-
    The paper prints no covariances. Its coefficients are drawn independently of each other and of
    the calibrated rates, which makes the intervals of totals too wide.
  - >-
    Much of the value of information, and of the proposed trial, is that of the two MSS hazard ratios.
    It is overstated, since they are drawn independently. Utility falls with the cohort's mean age
    at diagnosis plus the years since, though those who live long are younger than that.
  - >-
    The 2015 Dutch cohort overlaps the data behind the paper's update of the pT4 coefficient, so it
    is not an independent test. FACS includes rectal cancer.

references:
  - >-
    Jongeneel et al. (2020). Modeling Personalized Adjuvant TreaTment in EaRly stage coloN cancer
    (PATTERN). doi:10.1007/s10198-020-01199-4
  - >-
    Moertel et al. (1990). Levamisole and fluorouracil for adjuvant therapy of resected colon
    carcinoma. New England Journal of Medicine.
  - >-
    Demler et al. (2015). Tests of calibration and goodness-of-fit in the survival setting.
    Statistics in Medicine 34:1659-1680.
  - >-
    Uno et al. (2011). On the C-statistics for evaluating overall adequacy of risk prediction
    procedures with censored survival data. Statistics in Medicine 30:1105-1117.
