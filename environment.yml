# conda env create -f environment.yml. A test holds this list to pyproject.toml's.
name: depthlib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - c-compiler
  - make
  - pip
  - cython-lint>=0.16
  - cython>=3.1
  - hypothesis>=6.100
  - ipykernel>=6.29
  - ipython>=8.20
  - ipywidgets>=8.1
  - jinja2>=3.1
  - joblib>=1.4
  - jupyterlab>=4.2
  - matplotlib>=3.8
  - mypy>=1.11
  - nbclient>=0.10
  - nbformat>=5.9
  - numpy>=2.0
  - pandas-stubs>=2.2
  - pandas>=2.2
  - papermill>=2.6
  - psutil>=5.9
  - pytest>=8.2
  - pyyaml>=6.0
  - ruff>=0.6
  - scikit-learn>=1.6
  - scipy-stubs>=1.14
  - scipy>=1.13
  - setuptools>=77
  - tqdm>=4.66
  - pip:
      - build>=1.2
      - jupyter-client>=8.6
      - types-tqdm>=4.66
      - -e .
