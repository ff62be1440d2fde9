# Rerun with: pi0lab report --config parameters.yml -o NEW_FOLDER
format_version: 2
input: ../table.csv
input_sha256: 2e06541d15e8320fe18c18ae24a6226a7ebf13d6ad9d25ce4d98752ea906387a
sheet: null
column: pvalue
scale: p
where: {}
by: null
id:
- gene
total_tests: null
keep_placeholders: false
samples: null
samples_sha256: null
group: null
levels: []
covariates:
- baseMean
pair: null
values: null
log2: false
zeros: missing
normalise: none
moderate: null
alternative: two-sided
method: smoother
options:
  lam: null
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
