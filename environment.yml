# conda env create -f environment.yml, from this folder. The dependencies are declared in pyproject.toml.
name: pi0lab
channels:
  - conda-forge
dependencies:
  - python>=3.11.5,<3.15
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[dev]
