# For conda users. conda-forge has llvmlite for Intel Macs too, which PyPI has not.
# Create it from the repository's root: conda env create --file envs/environment.yaml
name: liebig
channels: [conda-forge, bioconda]
dependencies:
  - python >=3.11
  - snakemake-minimal >=9
  - charset-normalizer >=3.3
  - contourpy
  - jinja2 >=3.1
  - llvmlite >=0.50
  - matplotlib-base >=3.10
  - numpy >=2
  - openpyxl >=3.1
  - pandas >=2.2
  - pillow
  - platformdirs >=4
  - pydantic >=2.7
  - pygments
  - pyyaml >=6
  - rich >=13.7
  - scipy >=1.15
  - shapely >=2.1
  - threadpoolctl >=3.1
  - typer >=0.15
  - pip
  - pip: [--editable ..]
