# Rerun with: pi0lab report --config parameters.yml -o NEW_FOLDER
format_version: 2
input: ../matrix.csv
input_sha256: 7808870352018aa8bf20ce5da132be8cd037f5cf1c15d983538e4693661c1ecb
sheet: null
column: null
scale: null
where: {}
by: null
id:
- gene
total_tests: null
keep_placeholders: false
samples: ../samples.csv
samples_sha256: c4957fc81a819254377f745526e3e059a1e9db6e1a9a0f0c87b08925fa5b5f90
group: dose
levels:
- '10'
- '20'
- '5'
covariates: []
pair: null
values: log
log2: false
zeros: missing
normalise: median
moderate: true
alternative: two-sided
method: storey
options:
  lam: 0.5
ceo: anchored
alpha: 0.05
seed: 0
top: 20
title: null
versions:
  pi0lab: 0.2.0
  python: 3.11.7
  numpy: 2.4.6
  scipy: 1.17.1
  pandas: 3.1.2
